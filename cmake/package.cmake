# What `cmake --install` installs, and the Debian package that the target `package` makes of it.

include(GNUInstallDirs)
set(share ${CMAKE_INSTALL_DATAROOTDIR})

install(TARGETS rrsight)
install(PROGRAMS tools/rrsight-fleet TYPE BIN)
install(FILES docs/rrsight.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
# Not among the docs, which slim systems leave out.
install(DIRECTORY pcaps DESTINATION ${share}/rrsight)
install(FILES README.md TYPE DOC)
install(DIRECTORY docs TYPE DOC PATTERN rrsight.1 EXCLUDE)

# The program writes its own completions, from its table of options.
function(install_completion shell folder name)
    set(file ${PROJECT_BINARY_DIR}/completion.${shell})
    add_custom_command(OUTPUT ${file} COMMAND rrsight completion ${shell} > ${file} DEPENDS rrsight)
    add_custom_target(completion_${shell} ALL DEPENDS ${file})
    install(FILES ${file} DESTINATION ${share}/${folder} RENAME ${name})
endfunction()

install_completion(bash bash-completion/completions rrsight)
install_completion(zsh zsh/vendor-completions _rrsight)
install_completion(fish fish/vendor_completions.d rrsight.fish)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The rrsight project" CACHE STRING "The package's Maintainer field")
set(CPACK_PACKAGE_DESCRIPTION
    "rrsight reads a packet capture and says, for every DNS response in it, whether
DNSSEC held at the moment it crossed the wire, and if not, which record in which
packet broke it. It has a terminal viewer and batch reports.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "parallel, openssh-client, tcpdump, bind9-dnsutils")
include(CPack)
