# The reader of text tables, which the program and the Python package both link.

# Part of the C library on Linux, so there is nothing to install.
find_package(Iconv REQUIRED)

add_library(bsi_csv STATIC
  csv_table.cpp
  data_row.cpp
  encoding_guess.cpp
  layout.cpp
  record.cpp
  table_reader.cpp
  text_source.cpp)
target_include_directories(bsi_csv PUBLIC "${CMAKE_CURRENT_SOURCE_DIR}/..")
target_link_libraries(bsi_csv PRIVATE bsi::bsi Iconv::Iconv)
set_target_properties(bsi_csv PROPERTIES UNITY_BUILD ON)

# Optional, so that installing the library does not need it. Without it, every legacy encoding is guessed to be
# Windows-1252.
find_path(BSI_UCHARDET_INCLUDE_DIR uchardet/uchardet.h)
find_library(BSI_UCHARDET_LIBRARY uchardet)
if(BSI_UCHARDET_INCLUDE_DIR AND BSI_UCHARDET_LIBRARY)
  if(NOT BSI_UCHARDET_INCLUDE_DIR IN_LIST CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES)
    target_include_directories(bsi_csv SYSTEM PRIVATE "${BSI_UCHARDET_INCLUDE_DIR}")
  endif()
  target_link_libraries(bsi_csv PRIVATE "${BSI_UCHARDET_LIBRARY}")
  target_compile_definitions(bsi_csv PUBLIC BSI_HAS_UCHARDET)
endif()
