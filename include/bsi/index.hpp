// Bitmap indexes on dimensions such as country, channel, date or tag, whose answers are masks.
// It brings <bsi/bucketed.hpp>, and all that that does.
//
//   const auto country = bsi::Index<std::uint32_t, std::string>::from_columns(users, countries);
//   bsi::sum(spend, country == "DE" && age.between(18, 30));
//   bsi::group_by(country).where(age < 30).sum(spend);
#pragma once

#include "bsi/bucketed.hpp"
#include "bsi/index/basic_index.hpp"
#include "bsi/index/detail/stored.hpp"
#include "bsi/index/group_by.hpp"
#include "bsi/index/options.hpp"
#include "bsi/index/predicate.hpp"
