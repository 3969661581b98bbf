// From bytes to cells: encodings, delimiters, headers, quotes and limits.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <bit>
#include <sstream>
#include <string>
#include <vector>

#include "csv/csv_table.hpp"
#include "tests/support.hpp"

namespace bsi::apps {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

// The wanted columns of every row, as "cell|cell/cell|cell/".
[[nodiscard]] std::string cells_of(std::string_view bytes, const TableOptions& options = {},
                                   const std::vector<std::string>& wanted = {"id", "amount"}) {
  const TemporaryFile file(bytes);
  CsvTable table(file.path(), wanted, options);
  std::vector<std::size_t> columns;
  columns.reserve(wanted.size());
  for (const std::string& name : wanted) columns.push_back(table.column(name).index);
  std::string cells;
  try {
    table.open(columns).for_each(1, [&](std::span<const detail::ArrowCells> row) {
      for (const detail::ArrowCells& cell : row)
        for_each_tile(cell, [&](detail::Tile& tile) { cells.append(tile.text(0)).push_back('|'); });
      cells.back() = '/';
    });
  } catch (const Error& error) {
    table.explain(error);
    throw;
  }
  return cells;
}

[[nodiscard]] std::string refusal_of(std::string_view bytes, const TableOptions& options = {}) {
  return message_of<InputError>([&] { return cells_of(bytes, options); });
}

[[nodiscard]] std::string utf16(std::u16string_view text, std::endian order) {
  std::string bytes;
  for (const char16_t unit : text) {
    bytes += static_cast<char>(order == std::endian::little ? unit & 0xFF : unit >> 8);
    bytes += static_cast<char>(order == std::endian::little ? unit >> 8 : unit & 0xFF);
  }
  return bytes;
}

TEST(TableReader, ReadsOneTableHoweverItWasSaved) {
  for (const char* bytes : {
           "id,amount\n1,20\n2,30\n",
           "id;amount\r\n1;20\r\n2;30",
           "id\tamount\r1\t20\r2\t30\r",
           "id|amount\n1|20\r\n2|30\n",
           "  id   amount\n   1       20\n   2\t 30  \n",
           "id  home town  amount\n1   New York   20\n2   Rome       30\n",
           "\xEF\xBB\xBF ID , Amount \n 1 , 20\n2,\xC2\xA0 30\n",
           "\"id\",\"amount\"\n\"1\", \"20\" \n\"2\",\"30\"",
           "amount,other,id\n20,x,1\n30,y,2\n",
           ",id,amount\n0,1,20\n1,2,30\n",
           "\n\nid,amount\n\n1,20\n  \n,\n2,30\n,\n\n\x1A",
           "id,amount,\n1,20,\n2,30,\n",
           "id,amount\n1,20,\n2,30,\n",
           "Sales by id; amount, in euros\n\nid;amount\n1;20\n2;30\n",
           "Amount,\nid,amount\n1,20\n2,30\n",
           "Sales, 1997\nid amount\n1 20\n2 30\n",
           "\"Q1\" report\nRows,2\nid,amount\n1,20\n2,30\n",
           "sep=:\r\nid:amount\r\n1:20\r\n2:30\r\n",
           "\"sep=;\"\nid;amount\n1;20\n2;30\n",
       }) {
    EXPECT_EQ(cells_of(bytes), "1|20/2|30/") << bytes;
  }
}

TEST(TableReader, KeepsDecimalCommasInTheirCells) {
  EXPECT_EQ(cells_of("id;amount\n1;2,5\n2;3,5\n"), "1|2,5/2|3,5/");
  EXPECT_EQ(cells_of("id amount\n1 2,5\n2 3,5\n"), "1|2,5/2|3,5/");
  EXPECT_EQ(cells_of("amount\n2,5\n3\n", {}, {"amount"}), "2,5/3/");
}

TEST(TableReader, KeepsEmptyCellsInPlace) {
  EXPECT_EQ(cells_of("id\tx\tamount\n1\t\t20\n\t5\t\n"), "1|20/|/");
  EXPECT_EQ(cells_of("id x amount\n1 \"\" 20\n"), "1|20/");
}

TEST(TableReader, UnquotesCellsAndCountsTheirLines) {
  EXPECT_EQ(cells_of("id,amount\n\"a,\"\"b\"\"\",\"c\r\n\"\"d\"\n5\" nail,x\n"),
            "a,\"b\"|c\r\n\"d/5\" nail|x/");
  EXPECT_THAT(refusal_of("id,amount\r\n\"a\r\nb\nc\",1\r\n\r\n2\r\n"), HasSubstr("line 6, column 2"));
}

TEST(TableReader, DecodesToUtf8) {
  for (const std::endian order : {std::endian::little, std::endian::big}) {
    EXPECT_EQ(cells_of(utf16(u"\uFEFFid\tamount\r\né😀\t€\r\n", order)), "é😀|€/");
    EXPECT_EQ(cells_of(utf16(u"id,amount\né,1\n", order)), "é|1/");
  }
  EXPECT_EQ(cells_of("id;DUR\xC9\x45\n\x80;\xE9", {}, {"id", "durée"}), "€|é/");
  TableOptions cyrillic;
  cyrillic.encoding = "cp1251";
  EXPECT_EQ(cells_of("id,\xD6\xE5\xED\xE0\n1,2\n", cyrillic, {"цена"}), "2/");
  EXPECT_THAT(refusal_of("id,\xD6\xE5\xED\xE0\n1,2\n"), HasSubstr("--encoding"));
  EXPECT_THAT(refusal_of(utf16(u"\uFEFFid,amount\n1,2\n", std::endian::little) + 'x'),
              HasSubstr("not valid UTF-16LE at byte 31"));
}

TEST(TableReader, JoinsWhatTheEndOfABlockCuts) {
  // The row's length is odd, so the ends of the blocks visit each of its offsets.
  const std::string row = "\"\"\"€\",7\r\n";
  ASSERT_EQ(row.size(), 11U);
  const std::size_t rows = TextSource::block_bytes * 16 / row.size();
  std::string bytes = "id,amount\r\n";
  std::string expected;
  for (std::size_t count = 0; count < rows; ++count) {
    bytes += row;
    expected += "\"€|7/";
  }
  EXPECT_TRUE(cells_of(bytes) == expected);
  EXPECT_THAT(refusal_of(bytes + "1\r\n"), HasSubstr("line " + std::to_string(rows + 2) + ","));

  std::u16string wide = u"\uFEFFid,amount\n";
  expected.clear();
  for (std::size_t count = 0; count < TextSource::block_bytes / 2; ++count) {
    wide += u"😀,7\n";
    expected += "😀|7/";
  }
  EXPECT_TRUE(cells_of(utf16(wide, std::endian::little)) == expected);
}

TEST(TableReader, FindsColumnsByExactNameThenLooselyThenByPosition) {
  EXPECT_EQ(cells_of("User ID,a,A\n1,2,3\n", {}, {"user_id", "A", "#2"}), "1|3|2/");
  EXPECT_THAT(refusal_of("id,amount,amount\n1,2,3\n"), HasSubstr("'#2' or '#3'"));
  EXPECT_THAT(refusal_of("Title\nuser;total amount\n1;2\n"),
              HasSubstr("line 2: no column is named \"id\". The columns are \"user\", \"total amount\""));
}

TEST(TableReader, RefusesRowsWhoseCellsMayHaveShifted) {
  EXPECT_THAT(refusal_of("id,amount\n1,1,234\n"), HasSubstr("line 2, column 3: the row has 3 cells"));
  EXPECT_THAT(refusal_of("id, amount\n1, 1,234\n"), HasSubstr("line 2, column 3: the row has 3 cells"));
  EXPECT_THAT(refusal_of("id,amount,note\n1,5,\n2,1,234,\n"), HasSubstr("line 3, column 4"));
  EXPECT_THAT(refusal_of("id x amount\n1 2 3\n4   6\n"), HasSubstr("line 3, column 3 \"amount\""));
  EXPECT_THAT(refusal_of("id,amount\n1,2\n3\n"), HasSubstr("--ragged"));
  TableOptions ragged;
  ragged.ragged = true;
  EXPECT_EQ(cells_of("id,amount\n1,2\n3\n4,5,,\n", ragged), "1|2/3|/4|5/");
  EXPECT_THAT(refusal_of("id,amount\n1,2,\n3,4,5\n", ragged), HasSubstr("line 3, column 3"));
}

TEST(TableReader, RefusesBrokenQuotes) {
  EXPECT_THAT(refusal_of("id,amount\n1,2\n3,\"4\n5,6\n"),
              HasSubstr("line 3, column 2 \"amount\": the quote that opens this cell is never closed"));
  EXPECT_THAT(refusal_of("id,amount\n\"a,1\n\"b,2\n"), HasSubstr("text follows the closing quote"));
}

TEST(TableReader, AsksWhenTwoDelimitersFit) {
  constexpr std::string_view bytes = "amount,net;x,id\n1,5;2,3\n";
  EXPECT_THAT(refusal_of(bytes), HasSubstr("--delimiter"));
  TableOptions options;
  options.layout.delimiter = Delimiter{';'};
  EXPECT_EQ(cells_of(bytes, options, {"amount,net"}), "1,5/");
}

TEST(TableReader, StartsAtTheGivenHeaderLine) {
  TableOptions options;
  options.layout.header_line = 3;
  EXPECT_EQ(cells_of("id,amount\n1,2\namount,id\n3,4\n", options), "4|3/");
  EXPECT_THAT(refusal_of("id,amount\n", options), HasSubstr("line 3: no complete row of column names"));
}

TEST(TableReader, NamesFilesThatHoldNoTable) {
  EXPECT_THAT(refusal_of(""), HasSubstr("is empty"));
  EXPECT_THAT(refusal_of("\xEF\xBB\xBF\r\n"), HasSubstr("is empty"));
  EXPECT_THAT(refusal_of("PK\x03\x04rest"), HasSubstr("save the table as CSV"));
  EXPECT_THAT(refusal_of("\x7F"
                         "ELF\x02\x01\x01\0\0\0"s),
              HasSubstr("binary data"));
  EXPECT_THAT(message_of<InputError>([] { return TableReader(testing::TempDir(), {}, {}); }),
              HasSubstr("Is a directory"));
}

TEST(TableReader, HoldsToItsLimits) {
  const std::string longest(most_row_bytes - 3, 'x');
  EXPECT_TRUE(cells_of("id,amount\n1," + longest + "\n") == "1|" + longest + '/');
  EXPECT_THAT(refusal_of("id,amount\n1,x" + longest + "\n"), HasSubstr("line 2: the row passes the limit"));
  EXPECT_THAT(refusal_of("id,amount\n1,\"" + longest + longest), HasSubstr("closing quote missing"));
  EXPECT_THAT(refusal_of(longest + longest), HasSubstr("1 MiB"));
  EXPECT_EQ(cells_of("id,amount\n1,2" + std::string(most_columns - 2, ',')), "1|2/");
  EXPECT_THAT(refusal_of("id,amount\n1,2" + std::string(most_columns - 1, ',')),
              HasSubstr("limit of 16384 columns"));
}

TEST(TableReader, ShowsProgressOnlyOnceAFileProvesLong) {
  std::ostringstream terminal;
  TableOptions options;
  options.progress = {&terminal, std::chrono::hours(1)};
  EXPECT_EQ(cells_of("id,amount\n1,2\n", options), "1|2/");
  EXPECT_EQ(terminal.str(), "");
  options.progress.interval = {};
  EXPECT_EQ(cells_of("id,amount\n1,2\n", options), "1|2/");
  EXPECT_EQ(terminal.str(), "\r\x1B[KReading: 0 MB (100%)\r\x1B[K");
}

}  // namespace
}  // namespace bsi::apps
