// From cells to exact codes, and from results to text.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cstdint>
#include <sstream>
#include <string>
#include <vector>

#include <bsi/table/detail/condition.hpp>
#include <bsi/table/detail/grid.hpp>
#include <bsi/table/detail/number_column.hpp>
#include <bsi/table/detail/number_match.hpp>
#include <bsi/table/detail/table.hpp>
#include <bsi/table/detail/text_column.hpp>
#include "csv/csv_table.hpp"
#include "tests/support.hpp"

namespace bsi::apps {
namespace {

using testing::AllOf;
using testing::HasSubstr;
using Cells = std::vector<std::string_view>;

// The column as it is stored, printed with "_" for an absent cell.
[[nodiscard]] std::string numbers_of(const Cells& cells, const CellOptions& options = {},
                                     NumberHints hints = {}) {
  NumberColumn column({"file", 1, "amount"}, options, hints);
  std::uint64_t line = 1;
  for (const std::string_view cell : cells) column.append(cell, ++line);
  column.finish();
  std::string text;
  for (std::size_t row = 0; row < cells.size(); ++row) {
    text += row == 0 ? "" : " ";
    text +=
        column.present()[row] != 0 ? format_code(std::to_string(column.codes()[row]), column.scale()) : "_";
  }
  return text;
}

[[nodiscard]] std::string number_error(const Cells& cells, const CellOptions& options = {}) {
  return message_of<InputError>([&] { return numbers_of(cells, options); });
}

// Each id as it is spelled once all have been read, with "" for a row that has none.
[[nodiscard]] std::vector<std::string> keys_of(const Cells& cells, bool comma_delimited = false) {
  const std::string delimiter = comma_delimited ? "," : ";";
  std::string text = "id" + delimiter + "x\n";
  for (const std::string_view cell : cells) text.append(cell).append(delimiter).append("1\n");
  const TemporaryFile file(text);
  CsvTable source(file.path(), std::vector<std::string>{"id"}, table_options(delimiter, {}, {}, false));
  Table table(source, "id", {});
  Ids ids({});
  Notes notes;
  table.read(ids);
  ids.finish(notes);
  std::vector<std::string> keys;
  for (const std::uint32_t unit : ids.units()) keys.push_back(unit == ids.count() ? "" : ids.spelling(unit));
  return keys;
}

[[nodiscard]] std::vector<std::string> wide(const Cells& keys) { return {keys.begin(), keys.end()}; }

[[nodiscard]] bool holds(const std::string& condition, std::int64_t code, std::int32_t decimals) {
  Notes notes;
  return match_numbers(parse_condition(condition), {{{decimals, decimals}}, {code}, {1}}, {}, notes).at(0) !=
         0;
}

TEST(NumberColumn, KeepsEveryDigit) {
  EXPECT_EQ(numbers_of({"7", "0.29", "", "-.5", "+1.15", "3.", "-0"}), "7.00 0.29 _ -0.50 1.15 3.00 0.00");
  EXPECT_EQ(numbers_of({"12.00", "1.50", "0012.10"}), "12.00 1.50 12.10");
  EXPECT_EQ(numbers_of({"12.0", "3.0"}), "12 3");
  EXPECT_EQ(numbers_of({"12.0", "3.0", "4.5"}), "12.0 3.0 4.5");
  EXPECT_EQ(numbers_of({"90071992547409.93"}), "90071992547409.93");
  EXPECT_EQ(numbers_of({"9223372036854775807", "-9223372036854775808"}),
            "9223372036854775807 -9223372036854775808");
}

TEST(NumberColumn, ReadsExponentsBooleansAndTypographicMinus) {
  EXPECT_EQ(numbers_of({"1.234E+05", "25e-2", "1.200000000000000000e+01", "0e999999999999"}),
            "123400.00 0.25 12.00 0.00");
  EXPECT_EQ(numbers_of({"TRUE", "false", "True", "−4"}), "1 0 1 -4");
}

TEST(NumberColumn, LetsAnyCellSettleTheDecimalMark) {
  EXPECT_EQ(numbers_of({"1,234", "2.5"}), "1234.0 2.5");
  EXPECT_EQ(numbers_of({"1,234", "2,5", "-7,125"}), "1.234 2.500 -7.125");
  EXPECT_EQ(numbers_of({"-1.234", "1.234,5", "9.000"}), "-1234.0 1234.5 9000.0");
  EXPECT_EQ(numbers_of({"1,234", "1,234,567", "12,34,567"}), "1234 1234567 1234567");
  EXPECT_EQ(numbers_of({"1,234", "0,125"}), "1.234 0.125");
  EXPECT_EQ(numbers_of({"1 234,5", "1\u00A0000", "2\u202F000", "3'000"}), "1234.5 1000.0 2000.0 3000.0");
}

TEST(NumberColumn, AsksWhenNoCellSettlesTheMark) {
  EXPECT_THAT(
      number_error({"5", "1,234", "12,000"}),
      AllOf(HasSubstr("line 3, column 2 \"amount\""), HasSubstr("1234 or 1.234"), HasSubstr("--decimal")));
  EXPECT_THAT(number_error({"1.234"}), HasSubstr("ambiguous"));
  EXPECT_EQ(numbers_of({"1.234"}, {}, {.comma_delimited = true}), "1.234");
  CellOptions options;
  options.mark = DecimalMark::point;
  EXPECT_EQ(numbers_of({"5", "1,234"}, options), "5 1234");
  options.mark = DecimalMark::comma;
  EXPECT_EQ(numbers_of({"5", "1,234"}, options), "5.000 1.234");
  EXPECT_THAT(number_error({"2.5"}, options), HasSubstr("--decimal asks for a comma"));
}

TEST(NumberColumn, RefusesMixedMarks) {
  EXPECT_THAT(number_error({"2.5", "3,5"}), AllOf(HasSubstr("line 3,"), HasSubstr("\"2.5\" on line 2")));
}

TEST(NumberColumn, RefusesWhatIsNoNumberUnlessDeclaredMissing) {
  for (const char* cell :
       {"-", ".", "1e", "1.2.3", "1,23,4", "12 34", "0x10", "--1", "1.1.2024", "1,234 567"}) {
    EXPECT_THAT(number_error({"1.5", cell}), HasSubstr("is not a number")) << cell;
  }
  CellOptions options;
  options.missing = {"NA", "-999"};
  EXPECT_EQ(numbers_of({"NA", "1", "-999"}, options), "_ 1 _");
}

TEST(NumberColumn, RoundsEachCellOnceToTheDecimalsThatFit) {
  EXPECT_EQ(numbers_of({"1000", "0.30000000000000004"}), "1000.000000000000000 0.300000000000000");
  EXPECT_EQ(numbers_of({"0.30000000000000004", "1000"}), "0.300000000000000 1000.000000000000000");
  // By way of 0.45 and 0.5, the first would become 1.
  EXPECT_EQ(numbers_of({"0.449", "-0.449", "-0.5", "1e16", "1e17", "1e18"}),
            "0 0 -1 10000000000000000 100000000000000000 1000000000000000000");
}

TEST(NumberColumn, RefusesWholeDigitsPast64BitsAndKeepsToTheDecimalsAskedFor) {
  EXPECT_THAT(number_error({"9223372036854775808"}), HasSubstr("18 digits"));
  CellOptions options;
  options.round_to = 17;
  EXPECT_THAT(number_error({"1000", "0.30000000000000004"}, options), HasSubstr("--round"));
  options.round_to = 2;
  EXPECT_EQ(numbers_of({"1000", "0.30000000000000004", "1.005", "-1.005", "1.004", "1e-30"}, options),
            "1000.00 0.30 1.01 -1.01 1.00 0.00");
}

TEST(Ids, ReadsWholeNumbersInAnySpelling) {
  EXPECT_EQ(keys_of({"5", "", "007", "7.0", "4294967295", "1,066", "", "-0"}),
            wide({"5", "", "7", "7", "4294967295", "1066", "", "0"}));
  EXPECT_EQ(keys_of({"1.234", "1234"}), wide({"1234", "1234"}));
}

TEST(Ids, KeepsWideAndNegativeIdsApart) {
  EXPECT_EQ(keys_of({"0", "", "07", "4294967296"}), wide({"0", "", "7", "4294967296"}));
  EXPECT_EQ(keys_of({"4294967295", "-01", "18446744073709551615", "018446744073709551616"}),
            wide({"4294967295", "-1", "18446744073709551615", "18446744073709551616"}));
}

TEST(Ids, KeepsEverySpellingOnceAnIdIsText) {
  for (const Cells& cells : {Cells{"7", "", "007", "7.0", "u17"}, Cells{"1.1", "1.10"}, Cells{"1000", "1e3"},
                             Cells{"1", "TRUE"}, Cells{"1", "1.000", "1000"}}) {
    EXPECT_EQ(keys_of(cells), wide(cells));
  }
  EXPECT_EQ(keys_of({"1.234", "1234"}, true), wide({"1.234", "1234"}));
}

TEST(TextColumn, SortsNumbersBySizeAndTextByBytes) {
  const auto column_of = [](const Cells& cells) {
    TextColumn column({"file", 0, "label"}, {});
    for (const std::string_view cell : cells) column.append(cell);
    column.finish();
    return column;
  };
  EXPECT_THAT(column_of({"10", "-2", "0.05", "9", "0", "-11", "9.5"}).labels(),
              testing::ElementsAre("-11", "-2", "0", "0.05", "9", "9.5", "10"));
  const TextColumn mixed = column_of({"b", "9", "", "10", "b"});
  EXPECT_THAT(mixed.labels(), testing::ElementsAre("10", "9", "b"));
  EXPECT_EQ(std::vector(mixed.codes().begin(), mixed.codes().end()),
            (std::vector<std::uint32_t>{2, 1, TextColumn::absent, 0, 2}));
  EXPECT_EQ(mixed.find("b"), 2U);
}

TEST(Condition, ComparesThousandthsWithCentsExactly) {
  for (std::int64_t operand = -25; operand <= 25; ++operand) {
    const std::string text = format_code(std::to_string(operand), {3, 3});
    for (std::int64_t cents = -3; cents <= 3; ++cents) {
      const std::int64_t value = cents * 10;
      const std::vector<bool> expected{value<operand, value <= operand, value> operand, value >= operand,
                                       value == operand, value == operand, value != operand};
      std::vector<bool> found;
      for (const char* prefix : {"x<", "x<=", "x>", "x >= ", "x=", "x==", "x!="}) {
        found.push_back(holds(prefix + text, cents, 2));
      }
      EXPECT_EQ(found, expected) << cents << " cents against " << text;
    }
  }
}

TEST(Condition, TakesOperandsPastAnyCode) {
  for (const std::int64_t code : {INT64_MIN, std::int64_t{0}, INT64_MAX}) {
    for (const char* text : {"x<1e40", "x>-1e40", "x!=1e40", "x<9223372036854775807.5",
                             "x>-9223372036854775808.5", "x!=1e-40"}) {
      EXPECT_TRUE(holds(text, code, 0)) << text;
    }
    for (const char* text : {"x>=1e40", "x<=-1e40", "x=1e40", "x>9223372036854775807"}) {
      EXPECT_FALSE(holds(text, code, 0)) << text;
    }
  }
}

TEST(Condition, RefusesMalformedText) {
  for (const char* text : {"x", "<5", "x<", "x=<5", "x<>5", "x<1,234", "1<x<5"}) {
    EXPECT_THAT(message_of<UsageError>([text] { return parse_condition(text); }), HasSubstr("--where"))
        << text;
  }
}

TEST(Condition, TakesTextBareOrInQuotes) {
  EXPECT_EQ(parse_condition("arm != No E-Mail, yet").operands.front().text, "No E-Mail, yet");
  EXPECT_EQ(parse_condition("band=\"<5\"").operands.front().text, "<5");
  EXPECT_FALSE(parse_condition("zip='007'").is_numeric());
  EXPECT_TRUE(parse_condition("zip=007").is_numeric());
}

TEST(Grid, KeepsTextAsTextInCsv) {
  std::ostringstream output;
  write_csv(output, {{{"=name", Content::text}, {"sum"}},
                     {{"=1+1", "-5"}, {"a,\"b\"", "1"}, {" @x", "2"}, {"-3", "3"}, {"a\nb", "4"}}});
  EXPECT_EQ(output.str(), "'=name,sum\n'=1+1,-5\n\"a,\"\"b\"\"\",1\n\"' @x\",2\n'-3,3\n\"a\nb\",4\n");
}

TEST(Grid, AlignsByCharacters) {
  std::ostringstream output;
  write_aligned(output, {{{"group", Content::text}, {"sum"}}, {{"é", "12345"}}});
  EXPECT_EQ(output.str(), "group    sum\né      12345\n");
}

}  // namespace
}  // namespace bsi::apps
