// error: amalgamated CRoaring. Use an installed CRoaring
#include <bsi/bsi.hpp>
