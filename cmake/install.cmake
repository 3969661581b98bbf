# Installs the headers and a relocatable, architecture-independent CMake package.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_directory "${CMAKE_INSTALL_DATADIR}/cmake/bsi")

# A program written for one release works with every later one.
write_basic_package_version_file("${PROJECT_BINARY_DIR}/bsi-config-version.cmake"
  COMPATIBILITY AnyNewerVersion ARCH_INDEPENDENT)

install(DIRECTORY include/bsi DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(TARGETS bsi EXPORT bsi-targets INCLUDES DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT bsi-targets NAMESPACE bsi:: DESTINATION "${package_directory}")
install(FILES cmake/bsi-config.cmake cmake/bsi-roaring.cmake "${PROJECT_BINARY_DIR}/bsi-config-version.cmake"
  DESTINATION "${package_directory}")
install(FILES LICENSE DESTINATION "${CMAKE_INSTALL_DATADIR}/doc/bsi")
