# Finds and links CRoaring. The source tree and the installed package both use this file.

# Sets `target_variable` to CRoaring's target, preferring one that the calling project already has.
# Without CRoaring it is empty, and `advice_variable` says what to do.
function(bsi_find_roaring target_variable advice_variable)
  if(NOT TARGET roaring::roaring AND NOT TARGET roaring)
    # No version is asked for: CRoaring 0.2 has no version file, and later ones accept a single major version.
    find_package(roaring QUIET)
  endif()

  if(TARGET roaring::roaring)
    set(${target_variable} roaring::roaring PARENT_SCOPE)
  elseif(TARGET roaring)
    set(${target_variable} roaring PARENT_SCOPE)
  else()
    set(${target_variable} "" PARENT_SCOPE)
    string(JOIN "\n" advice
      "bsi needs CRoaring 0.2.66 or later, and did not find it. Install it with one of:"
      "  sudo apt-get install libroaring-dev"
      "  brew install croaring"
      "  vcpkg install roaring"
      "For a copy in another place, add its prefix to CMAKE_PREFIX_PATH, or define roaring::roaring before bsi.")
    set(${advice_variable} "${advice}" PARENT_SCOPE)
  endif()
endfunction()

# bsi includes <roaring/roaring.hh>. A source tree before 4.3.6 keeps that header in cpp/, and an amalgamation has
# no directory for it, so the compiler would miss it or take the system's, of another version. This forwards to it.
function(bsi_forward_roaring_header target roaring_target)
  get_target_property(source ${roaring_target} SOURCE_DIR)
  get_property(directories TARGET ${roaring_target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
  list(TRANSFORM directories REPLACE "^\\$<BUILD_INTERFACE:(.*)>$" "\\1")
  foreach(directory IN LISTS directories ITEMS "${source}/../cpp")
    if(EXISTS "${directory}/roaring.hh")
      set(forwarding "${CMAKE_CURRENT_BINARY_DIR}/bsi-roaring")
      file(CONFIGURE OUTPUT "${forwarding}/roaring/roaring.hh" CONTENT "#include \"@directory@/roaring.hh\"\n" @ONLY)
      target_include_directories(${target} SYSTEM INTERFACE "$<BUILD_INTERFACE:${forwarding}>")
      return()
    endif()
  endforeach()
endfunction()

# Makes the interface target `target` link `roaring_target`, and see its headers as system headers.
# The link is never exported: an installed bsi looks for CRoaring anew in each project.
function(bsi_link_roaring target roaring_target)
  target_link_libraries(${target} INTERFACE "$<BUILD_INTERFACE:${roaring_target}>")
  get_target_property(imported ${roaring_target} IMPORTED)
  if(NOT imported)
    bsi_forward_roaring_header(${target} ${roaring_target})
    target_include_directories(${target} SYSTEM INTERFACE
      "$<BUILD_INTERFACE:$<TARGET_PROPERTY:${roaring_target},INTERFACE_INCLUDE_DIRECTORIES>>")
  endif()
endfunction()
