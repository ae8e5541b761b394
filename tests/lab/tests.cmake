# The samples are checked without root or servers. The scripts here are run by `./dev lab`.
add_executable(lab_samples ${CMAKE_CURRENT_LIST_DIR}/test_samples.c)
target_link_libraries(lab_samples PRIVATE test_support)
add_test(NAME lab_samples COMMAND lab_samples)
