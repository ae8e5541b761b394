# Each tests/LAYER/test_NAME.c is one cmocka program, named LAYER_NAME. Other C files in those
# folders, and in support/, are shared by all of them.

pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
pkg_check_modules(SSL REQUIRED IMPORTED_TARGET libssl)

set(shared_sources)
set(test_sources)
foreach(folder support ${RRSIGHT_LAYERS})
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
    foreach(source ${sources})
        if(source MATCHES "/test_[^/]*$")
            list(APPEND test_sources ${source})
        else()
            list(APPEND shared_sources ${source})
        endif()
    endforeach()
endforeach()

add_library(test_support STATIC ${shared_sources})
target_include_directories(test_support PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC rrsight_ui PkgConfig::CMOCKA PkgConfig::SSL PkgConfig::CRYPTO
                      PkgConfig::JANSSON PkgConfig::PCAP PkgConfig::CODECS BZip2::BZip2)
target_compile_definitions(test_support PUBLIC RRSIGHT_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                           RRSIGHT_PROGRAM="${PROJECT_BINARY_DIR}/rrsight")

foreach(source ${test_sources})
    string(REGEX REPLACE ".*/([^/]+)/test_([^/]+)\\.c$" "\\1_\\2" name ${source})
    add_executable(${name} ${source})
    target_link_libraries(${name} PRIVATE test_support)
    add_test(NAME ${name} COMMAND ${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 300)
endforeach()

# A folder whose tests need more than that says so in its own tests.cmake.
file(GLOB extras CONFIGURE_DEPENDS */tests.cmake)
foreach(extra ${extras})
    include(${extra})
endforeach()
