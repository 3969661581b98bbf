// The rules for tables whose types are known only at run time: how ids are matched, how text is read as
// numbers or dates, how many decimals a column keeps, and what a condition or a measure means.
//
// C++ programs meet these rules through <bsi/study.hpp>. The program, Python and the other front ends are
// built on this header, so that each rule is written once. docs/tables.md describes them.
#pragma once

#include "bsi/arrow.hpp"
#include "bsi/table/detail/grid.hpp"
#include "bsi/table/detail/typed_export.hpp"
#include "bsi/table/detail/unit_filter.hpp"
#include "bsi/table/detail/unit_labels.hpp"
#include "bsi/table/detail/unit_slices.hpp"
