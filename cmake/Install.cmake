# Installing and packaging. Nothing installed names its prefix, so an unpacked archive works anywhere.

# Users link eac::eac or eac::static, whether they found the package or fetched the source.
add_library(eac::eac ALIAS eac)
add_library(eac::static ALIAS eac_static)
set_target_properties(eac_static PROPERTIES EXPORT_NAME static)

option(EAC_INSTALL "Make the rules for installing and packaging" ${EAC_TOP_LEVEL})
if(NOT EAC_INSTALL)
  return()
endif()

include(GNUInstallDirs)
include(CMakePackageConfigHelpers)
set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)

install(TARGETS eac-gpu)
install(TARGETS eac eac_static EXPORT eac INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/eac TYPE INCLUDE)
install(FILES docs/eac-gpu.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
set(completions ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install(FILES scripts/completion.bash DESTINATION ${completions} RENAME eac-gpu)
install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/eac-gpu)
install(DIRECTORY docs TYPE DOC PATTERN *.1 EXCLUDE)
install(FILES README.md LICENSE TYPE DOC OPTIONAL)

if(TARGET eac-gpu-mpi)
  # MPI is often outside the system's own folders.
  set_target_properties(eac-gpu-mpi PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS eac-gpu-mpi COMPONENT mpi)
  install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR}-mpi COMPONENT mpi)
  install(FILES scripts/completion.bash DESTINATION ${completions} RENAME eac-gpu-mpi COMPONENT mpi)
  file(WRITE ${PROJECT_BINARY_DIR}/eac-gpu-mpi.1 ".so man1/eac-gpu.1\n")
  install(FILES ${PROJECT_BINARY_DIR}/eac-gpu-mpi.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1
          COMPONENT mpi)
endif()

# For find_package(eac)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/eac)
install(EXPORT eac NAMESPACE eac:: FILE eac-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(eac-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES cmake/eac-config.cmake ${PROJECT_BINARY_DIR}/eac-config-version.cmake
        DESTINATION ${package_folder})

# For pkg-config

file(RELATIVE_PATH headers_from_library ${CMAKE_INSTALL_FULL_LIBDIR}
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/eac.pc.in eac.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/eac.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

# For cpack. eac-gpu-mpi has a .deb of its own, so that the main one does not depend on MPI.

if(NOT EAC_TOP_LEVEL)
  return()
endif()
set(CPACK_GENERATOR TGZ)
find_program(EAC_SHLIBDEPS dpkg-shlibdeps DOC "Finds what a .deb depends on")
if(EAC_SHLIBDEPS)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_FILE_NAME
    eac-gpu-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_PACKAGE_VENDOR "The eac-gpu contributors")
set(CPACK_PACKAGE_CONTACT "The eac-gpu contributors" CACHE STRING "The packages' maintainer")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_SOURCE_GENERATOR "")

set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME eac-gpu)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The eac-gpu program, and libeac with its header.")
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS "ocl-icd-libopencl1, libedit2")
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "opencl-icd, graphviz")
set(CPACK_DEBIAN_MPI_PACKAGE_NAME eac-gpu-mpi)
set(CPACK_DEBIAN_MPI_DESCRIPTION "eac-gpu-mpi, which runs one batch on many machines.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "eac-gpu (= ${PROJECT_VERSION})")
include(CPack)
