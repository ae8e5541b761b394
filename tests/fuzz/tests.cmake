# Each fuzz_NAME.c is the program fuzz_NAME. As a test it replays the files in corpus/NAME/.

option(RRSIGHT_FUZZ "Link the fuzz targets with libFuzzer" OFF)

file(GLOB fuzz_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/fuzz_*.c)
add_library(fuzz_replay OBJECT ${CMAKE_CURRENT_LIST_DIR}/replay.c)
target_link_libraries(fuzz_replay PRIVATE test_support)

foreach(source ${fuzz_sources})
    string(REGEX REPLACE ".*/fuzz_([^/]+)\\.c$" "\\1" name ${source})
    add_executable(fuzz_${name} ${source})
    target_link_libraries(fuzz_${name} PRIVATE test_support)
    if(RRSIGHT_FUZZ)
        target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    else()
        target_link_libraries(fuzz_${name} PRIVATE fuzz_replay)
        add_test(NAME fuzz_${name} COMMAND fuzz_${name} ${CMAKE_CURRENT_LIST_DIR}/corpus/${name})
        set_tests_properties(fuzz_${name} PROPERTIES TIMEOUT 300)
    endif()
endforeach()
