# What "cmake --install" and the Debian package hold. Every destination is relative to the prefix, and none
# is in /etc: the operator's configuration is not ours, so no upgrade or removal can touch it.
include(GNUInstallDirs)
set(data ${CMAKE_INSTALL_DATADIR}/cbcd)
set(staged ${PROJECT_BINARY_DIR}/staged)

install(TARGETS cbcd cbc-sim cbcctl)
set(shells src/cbcctl/shells)
install(FILES ${shells}/cbcctl.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME cbcctl)
install(FILES ${shells}/cbcctl.zsh DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions RENAME _cbcctl)
install(FILES ${shells}/cbcctl.fish DESTINATION ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)

# systemd looks in lib/ on every architecture.
install(FILES systemd/cbcd.service DESTINATION lib/systemd/system)
install(FILES systemd/cbcd.sysusers DESTINATION lib/sysusers.d RENAME cbcd.conf)
install(FILES systemd/cbcd.sysctl DESTINATION lib/sysctl.d RENAME 30-cbcd.conf)

# The unit may write only to its state directory.
file(READ config/cbcd.example.toml example)
string(REPLACE [[path = "cbcd.db"]] [[path = "/var/lib/cbcd/cbcd.db"]] example "${example}")
file(CONFIGURE OUTPUT ${staged}/cbcd.example.toml CONTENT "@example@" @ONLY)
install(FILES ${staged}/cbcd.example.toml proto/openapi.yaml DESTINATION ${data})
install(DIRECTORY config/ DESTINATION ${data} PATTERN cbcd.example.toml EXCLUDE)
install(FILES proto/CBCD-MIB.txt DESTINATION ${CMAKE_INSTALL_DATADIR}/snmp/mibs)

install(DIRECTORY docs/ TYPE DOC PATTERN man EXCLUDE)
install(FILES LICENSE TYPE DOC RENAME copyright)
# The console has Leaflet built in.
install(FILES /usr/share/doc/libjs-leaflet/copyright TYPE DOC RENAME copyright.leaflet)

file(GLOB pages CONFIGURE_DEPENDS docs/man/*.[1-8])
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS config/cbcd.example.toml)
foreach(page IN LISTS pages)
  cmake_path(GET page FILENAME name)
  string(REGEX MATCH ".$" section ${name})
  configure_file(${page} ${staged}/${name} @ONLY)
  execute_process(COMMAND gzip -9 --no-name --keep --force ${staged}/${name} COMMAND_ERROR_IS_FATAL ANY)
  install(FILES ${staged}/${name}.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section})
endforeach()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The cbcd authors")
set(CPACK_STRIP_FILES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "cbcd takes CAP alerts over HTTP, has the mobile network broadcast them, and\ntracks each cell. It comes with cbcctl, its command line, and cbc-sim, a\nsimulated network.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# The unit reloads with procps' kill, and postinst makes the user with systemd-sysusers.
set(CPACK_DEBIAN_PACKAGE_DEPENDS "procps, systemd | systemd-standalone-sysusers")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "ca-certificates, curl, openssl")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "prometheus, snmpd")
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
foreach(script postinst prerm postrm)
  list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/${script})
endforeach()
include(CPack)
