# Profile-guided optimisation. A release build with gcc first builds a copy of the program that
# counts its branches, runs that on a sample capture, and compiles with the counts.

set(can_profile OFF)
if(CMAKE_BUILD_TYPE STREQUAL "Release" AND CMAKE_C_COMPILER_ID STREQUAL "GNU"
   AND CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 10
   AND NOT CMAKE_CROSSCOMPILING AND NOT RRSIGHT_SANITIZE)
    set(can_profile ON)
endif()
option(RRSIGHT_PROFILE "Optimise release builds by a profile, which doubles the time to build" ON)

# gcc knows a function by the path of its file. So both builds must find the headers in one place,
# and neither may use a launcher such as ccache, which can rewrite paths.
set(RRSIGHT_INCLUDE_ROOT ${PROJECT_BINARY_DIR}/include CACHE INTERNAL "")
if(RRSIGHT_TRAINER_FOR)
    set(RRSIGHT_INCLUDE_ROOT ${RRSIGHT_TRAINER_FOR}/include)
    set(CMAKE_C_COMPILER_LAUNCHER "")
    add_compile_options(-fprofile-generate)
    add_link_options(-fprofile-generate)
elseif(RRSIGHT_PROFILE AND can_profile)
    set(trainer ${PROJECT_BINARY_DIR}/trainer)
    set(settings "")
    foreach(name CMAKE_MAKE_PROGRAM CMAKE_C_COMPILER CMAKE_C_FLAGS CMAKE_C_FLAGS_RELEASE
                 CMAKE_EXE_LINKER_FLAGS CMAKE_PREFIX_PATH)
        string(APPEND settings "set(${name} [=[${${name}}]=] CACHE STRING \"\" FORCE)\n")
    endforeach()
    file(CONFIGURE OUTPUT ${trainer}/settings.cmake CONTENT "${settings}" @ONLY)
    list(TRANSFORM RRSIGHT_LAYERS APPEND /*.[ch] OUTPUT_VARIABLE patterns)
    file(GLOB_RECURSE profiled_sources CONFIGURE_DEPENDS ${patterns} cmake/*.cmake)
    add_custom_command(
        OUTPUT ${trainer}/trained
        COMMAND ${CMAKE_COMMAND} -DBUILD=${PROJECT_BINARY_DIR} -DSOURCE=${PROJECT_SOURCE_DIR}
                -DGENERATOR=${CMAKE_GENERATOR} -P ${PROJECT_SOURCE_DIR}/cmake/train.cmake
        COMMAND ${CMAKE_COMMAND} -E touch ${trainer}/trained
        DEPENDS ${profiled_sources} ${PROJECT_SOURCE_DIR}/CMakeLists.txt ${trainer}/settings.cmake
                ${PROJECT_SOURCE_DIR}/pcaps/busy-resolver.pcap.xz
        COMMENT "Building and running a first copy, for its profile"
        VERBATIM)
    add_custom_target(rrsight_profile DEPENDS ${trainer}/trained)
endif()

function(rrsight_use_profile target)
    if(NOT TARGET rrsight_profile)
        return()
    endif()
    add_dependencies(${target} rrsight_profile)
    get_target_property(sources ${target} SOURCES)
    set_source_files_properties(${sources} PROPERTIES OBJECT_DEPENDS ${trainer}/trained)
    set_target_properties(${target} PROPERTIES C_COMPILER_LAUNCHER "")
    # What the sample does not reach, such as TLS, is optimised as if there were no profile. Counts
    # that do not fit the source cost some speed, which is no reason to stop the build.
    target_compile_options(${target} PRIVATE -fprofile-use -fprofile-partial-training
                           -Wno-missing-profile -Wno-error=coverage-mismatch)
endfunction()
