// Includes CRoaring, or stops with one message if it is in a form that cannot work.
//
// The messages are names of files that do not exist. That stops a compiler, whereas after an #error it goes
// on to report every use of CRoaring.
#pragma once

// This must be CRoaring's first header, and it brings the internal ones. With roaring_array.h before it,
// 0.3.0 to 4.4.3 do not compile; with containers/*.h before it, 0.2.66 does not link.
#if __has_include(<roaring/roaring.hh>)
#include <roaring/roaring.hh>
#elif __has_include(<roaring.hh>)
#include <roaring.hh>
#else
#include "bsi needs CRoaring's roaring.hh. Install CRoaring (libroaring-dev), and put it on the include path"
#endif

// The amalgamated header of 0.3.0 to 4.4.3 leaves out the containers, which bsi reads and writes.
#if !defined(BITSET_CONTAINER_TYPE) && !defined(BITSET_CONTAINER_TYPE_CODE)
#include "bsi cannot use this amalgamated CRoaring. Use an installed CRoaring, or amalgamate 4.5.0 or later"
#endif
