add_executable(release ${CMAKE_CURRENT_LIST_DIR}/test_release.c)
target_link_libraries(release PRIVATE test_support)
add_test(NAME release COMMAND release)
