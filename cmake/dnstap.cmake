# The library `dnstap_proto`: protobuf-c's decoder for capture/dnstap/dnstap.proto. It is generated
# while configuring, so that the linters find its header without a build.

pkg_check_modules(DNSTAP REQUIRED IMPORTED_TARGET libfstrm libprotobuf-c)
find_program(PROTOC_C protoc-c REQUIRED)

set(proto_dir ${PROJECT_SOURCE_DIR}/capture/dnstap)
set(generated_dir ${PROJECT_BINARY_DIR}/generated)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${proto_dir}/dnstap.proto)
if(${proto_dir}/dnstap.proto IS_NEWER_THAN ${generated_dir}/dnstap.pb-c.c)
    file(MAKE_DIRECTORY ${generated_dir})
    execute_process(COMMAND ${PROTOC_C} --c_out=${generated_dir} dnstap.proto
                    WORKING_DIRECTORY ${proto_dir} RESULT_VARIABLE status)
    if(NOT status EQUAL 0)
        message(FATAL_ERROR "protoc-c failed on dnstap.proto")
    endif()
endif()

add_library(dnstap_proto STATIC ${generated_dir}/dnstap.pb-c.c)
target_include_directories(dnstap_proto SYSTEM PUBLIC ${generated_dir})
target_link_libraries(dnstap_proto PUBLIC PkgConfig::DNSTAP)
