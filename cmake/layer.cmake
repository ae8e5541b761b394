# rrsight_layer(NAME [USES layer...] [LIBRARIES library...])
#
# Makes the folder NAME a library. Its include path holds a link to that folder and to the layers
# that it uses, and nothing else, so an include that runs the wrong way fails the build.
function(rrsight_layer name)
    cmake_parse_arguments(LAYER "" "" "USES;LIBRARIES" ${ARGN})
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${name}/*.c)
    list(FILTER sources EXCLUDE REGEX "/main\\.c$")

    set(include_dir ${RRSIGHT_INCLUDE_ROOT}/${name})
    file(MAKE_DIRECTORY ${include_dir})
    file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${name} ${include_dir}/${name} SYMBOLIC)

    add_library(rrsight_${name} STATIC ${sources})
    list(TRANSFORM LAYER_USES PREPEND rrsight_)
    target_include_directories(rrsight_${name} PUBLIC ${include_dir})
    target_link_libraries(rrsight_${name} PUBLIC ${LAYER_USES} PRIVATE ${LAYER_LIBRARIES})
    target_compile_options(rrsight_${name} PRIVATE ${RRSIGHT_WARNINGS})
    # Tracing comparisons helps a fuzzer to guess the bytes that a parser wants. These parse none.
    if(RRSIGHT_FUZZ AND name MATCHES "^(base|analyze|ui)$")
        target_compile_options(rrsight_${name} PRIVATE -fno-sanitize-coverage=trace-cmp)
    endif()
    rrsight_use_profile(rrsight_${name})
endfunction()
