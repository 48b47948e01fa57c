# The Python package as the build has laid it out, and then as pip installs it.
if(NOT TARGET eac_python)
  return()
endif()

# The first Python on PATH may not be the one that the system's pytest was installed for. Any will
# do, since the extension keeps to the stable ABI.
find_program(EAC_PYTEST NAMES pytest pytest-3 NAMES_PER_DIR DOC "Tests the Python package")
if(NOT EAC_PYTEST)
  message(STATUS "pytest was not found, so the tests of the Python package are left out")
  return()
endif()
set(pytest ${EAC_PYTEST} -q -p no:cacheprovider)
add_test(NAME python_package COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_package.py)
add_test(NAME python_install COMMAND ${pytest} ${CMAKE_CURRENT_SOURCE_DIR}/test_install.py)
set_property(TEST python_package python_install PROPERTY ENVIRONMENT PYTHONDONTWRITEBYTECODE=1
             PYTHONPATH=${PROJECT_BINARY_DIR}/python EAC_PYTHON=${Python_EXECUTABLE}
             XDG_CACHE_HOME=${PROJECT_BINARY_DIR}/tests/opencl/cache/pocl)
