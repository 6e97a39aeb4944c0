#include "data/tables/labelled.h"

#include <doctest/doctest.h>
#include <fmt/core.h>

// All numbers are made up.
namespace popc::tables {
namespace {

using Texts = std::vector<std::string>;
using Figures = std::vector<double>;
using Source = KeySource::Kind;

Sheet sheetOf(const std::string& text) { return Sheet(std::make_shared<popc::Source>(popc::Source{"data.csv", text})); }

LabelSource down(const std::string& name, const Texts& labels) { return {.name = name, .labels = labels}; }
LabelSource across(const std::string& name, const Texts& labels) {
  return {.name = name, .kind = Source::headers, .labels = labels};
}

Query asking(const std::vector<LabelSource>& indices, const std::vector<KeySource>& keys = {},
             Missing missing = Missing::error) {
  return {.name = "n", .keys = keys, .indices = indices, .missing = missing};
}

/// Stratum after stratum.
Figures figuresOf(const std::string& file, const Query& query) {
  CAPTURE(file);
  LabelledTable table = readLabelled(sheetOf(file), query);
  for (const Grid& grid : table.grids) table.values.insert(table.values.end(), grid.values.begin(), grid.values.end());
  return table.values;
}

std::string remarksOn(const std::string& file, const Query& query) {
  Diagnostics remarks;
  try {
    remarks = readLabelled(sheetOf(file), query).account.warnings;
  } catch (const Failure& failure) {
    remarks = failure.diagnostics();
  }
  std::string text;
  for (const Diagnostic& remark : remarks)
    text += fmt::format("{}: {}; {}\n", remark.span.line, remark.message, remark.hint);
  return text;
}

void checkRemark(const std::string& file, const Query& query, const std::string& part) {
  const std::string remarks = remarksOn(file, query);
  CAPTURE(remarks);
  CAPTURE(part);
  CHECK(remarks.find(part) != std::string::npos);
}

LabelSource regions() { return down("region", {"north", "New Wales"}); }
LabelSource sexes() { return down("sex", {"female", "male"}); }

TEST_CASE("a column of labels is read from a file as people save it") {
  for (const std::string file : {
           "region,n\nnorth,1200.5\nNew Wales,-2\n",
           "place,people\nNEW WALES,-2\nsouth,7\nNorth,1200.5\n",
           "Table 1, by region, 2020\n\nregion,n\n,(head)\nnorth,1200.5\nNew Wales,-2\nTotal,1198.5\n\nSource: us\n",
           "region;n\nnorth;1.200,5\nNew Wales;-2\n",
           "region n\nnorth 1200.5\nNew Wales -2\n",
           "region  n\nnorth  1200,5\nNew Wales  -2\n",
           "code,region,kind of place,m,n,note\nA,north,cold and wet,1,1200.5,see 1\nB,New Wales,warm,2,-2,see 2\n",
           "\"\",\"region\",\"n\"\n\"1\",\"north\",1200.5\n\"2\",\"New Wales\",-2\n",
           "\"n\"\n\"north\" 1200.5\n\"New Wales\" -2\n",
           "region,n\nsouth,NA\nnorth,1200.5\nregion,n\nNew Wales,-2\n",
           "north\t1200.5\nNew Wales\t-2\n",
       }) {
    CAPTURE(file);
    CHECK(figuresOf(file, asking({regions()})) == Figures{1200.5, -2});
  }
}

TEST_CASE("long and wide files give the same strata") {
  const Figures wanted = {1, 2, 3, 4, 5, 6, 7, 8};
  const std::string tall =
      "region,Gender,age,n\nNew Wales,Male,5+,8\nNew "
      "Wales,Male,0-4,7\nnorth,Female,0-4,1\nnorth,Female,5+,2\nnorth,Female,Total,3\n"
      "north,Both,0-4,6\nnorth,Male,0-4,5\nnorth,Male,5+,6\nNew Wales,Female,0-4,3\nNew Wales,Female,5+,4\n";
  CHECK(figuresOf(tall, asking({sexes(), regions()}, {{"age"}})) == wanted);
  const Account account = readLabelled(sheetOf(tall), asking({sexes(), regions()}, {{"age"}})).account;
  CHECK(account.indices[0].source == "'Gender'");
  CHECK(account.indices[0].passedOver == 1);
  CHECK(account.indices[0].firstOther == "Both");
  CHECK(account.summaries == std::vector{6});
  CHECK(figuresOf("Males and females\nregion,age,Total,Male (k),Female (k)\nnorth,0,6,5,1\nnorth,5,8,6,2\nNew "
                  "Wales,0,10,7,3\nNew Wales,5,12,8,4\n",
                  asking({across("sex", {"female", "male"}), regions()}, {{"age"}})) == wanted);
  const std::string wide =
      "sex,region,0-1,2-3\nfemale,north,1,2\nfemale,New Wales,3,4\nmale,north,5,6\nmale,New Wales,7,8\n";
  CHECK(figuresOf(wide, asking({sexes(), regions()}, {{.argument = "age", .kind = Source::headers}})) == wanted);
  CHECK(figuresOf(wide, asking({sexes(), regions()}, {{.argument = "age", .kind = Source::headers, .per = true}})) ==
        Figures{0.5, 1, 1.5, 2, 2.5, 3, 3.5, 4});
  CHECK(figuresOf("region,young,old\nnorth,1,2\nNew Wales,3,4\n",
                  asking({regions()}, {{.argument = "age", .kind = Source::list, .given = {0.0, 5.0}}})) ==
        Figures{1, 2, 3, 4});
  Query filtered = asking({regions()});
  filtered.filters = {{{"year"}, 2020.0}};
  CHECK(figuresOf("year,region,n\n2019,north,9\n2020,north,1\n2020,New Wales,2\n2021,north,9\n", filtered) ==
        Figures{1, 2});
}

TEST_CASE("a matrix has its labels in the headers") {
  for (const std::string file : {"from,b,a\na,2,1\nb,4,3\n", ",a,b,Total\na,1,2,3\nb,3,4,7\nTotal,4,6,10\n",
                                 "a b\na 1 2\nb 3 4\n", "Moves\n,to,\nx,A,B\nB,3,4\nA,1,2\n"})
    CHECK(figuresOf(file, asking({down("group", {"a", "b"}), across("other", {"a", "b"})})) == Figures{1, 2, 3, 4});
  for (const std::string file :
       {"band,0,5\n0,0,5\n5,3,4\n", ",0-4,5+\n0-4,0,5\n5+,3,4\n", "age,X0,X5\n0.0,0,5\n5.0,3,4\n"})
    CHECK(figuresOf(file, asking({down("band", {"0", "5"}), across("other", {"0", "5"})})) == Figures{0, 5, 3, 4});
  const Query pairs = asking({down("group", {"a", "b"}), down("other", {"a", "b"})}, {}, Missing::zero);
  CHECK(figuresOf("group,to,n\na,b,2\nb,a,3\n", pairs) == Figures{0, 2, 3, 0});
  checkRemark("to,from,n\na,b,2\nb,a,3\n", pairs, "no column of data.csv is called 'group'");
  checkRemark(",Male,,Female,\nage,m,q,m,q\n0,1,2,3,4\n5,1,2,3,4\n",
              asking({across("sex", {"female", "male"})}, {{"age"}}), "'Male' stands over both 'm' and 'q'");
}

TEST_CASE("an exact label wins over one in another case") {
  CHECK(figuresOf("gene,n\nAa,2\naa,3\nAA,1\n", asking({down("gene", {"AA", "Aa", "aa"})})) == Figures{1, 2, 3});
  CHECK(figuresOf("gene,n\nAa,2\naa,3\n", asking({down("gene", {"aa"})})) == Figures{3});
  CHECK(figuresOf("age,M,m\n0,1,2\n5,3,4\n", asking({across("kind", {"m"})}, {{"age"}})) == Figures{2, 4});
  CHECK(figuresOf("sex,age,n\nmale,0,1\nMale,5,2\n", asking({down("sex", {"male"})}, {{"age"}})) == Figures{1, 2});
}

TEST_CASE("a label without rows is a missing value") {
  const std::string file = "dose,n\n1,5\n3,7\n";
  const LabelSource doses = down("dose", {"0", "1", "2", "3"});
  checkRemark(file, asking({doses}), "no rows for dose = '0'");
  CHECK(figuresOf(file, asking({doses}, {}, Missing::zero)) == Figures{0, 5, 0, 7});
  CHECK(figuresOf(file, asking({doses}, {}, Missing::hold)) == Figures{5, 5, 5, 7});
  CHECK(remarksOn(file, asking({doses}, {}, Missing::hold)).empty());
  checkRemark("region,n\nnorth,NA\nNew Wales,2\n", asking({regions()}),
              "2: the value of n is missing for region = 'north'");
  checkRemark("sex,n\nF,1\nM,2\n", asking({sexes()}), "which has 'F' and 'M'");
  checkRemark("sex,n\nfemale,1\nmael,2\n", asking({sexes()}, {}, Missing::zero), "sex = 'male', so n is 0");
  checkRemark("sex,region,n\nfemale,north,1\nmale,north,2\nmale,New Wales,2\n", asking({sexes(), regions()}),
              "no row for sex = 'female', region = 'New Wales'");
  checkRemark("sex,age,n\nfemale,0,1\n,5,2\nmale,0,3\n,5,4\n", asking({sexes()}, {{"age"}}),
              "3: this row has no key in 'sex'");
  checkRemark("sex,n\nfemale,1\nmale,2\nfemale,3\n", asking({sexes()}),
              "4: the key sex = 'female' is repeated; it is on line 2 too");
  LabelSource bands = down("band", {"0", "10"});
  bands.areClasses = true;
  checkRemark("band,n\n0-4,1\n5-9,2\n10+,3\n", asking({bands}), "'5-9' of data.csv is passed over");
}

TEST_CASE("strata may differ in their keys, but not unnoticed") {
  const std::string file = "sex,age,n\nfemale,0,1\nfemale,5,2\nfemale,10,3\nmale,0,4\nmale,10,6\n";
  checkRemark(file, asking({sexes()}, {{"age"}}), "no row with age = 5 for sex = 'male'");
  CHECK(figuresOf(file, asking({sexes()}, {{"age"}}, Missing::hold)) == Figures{1, 2, 3, 4, 6});
  CHECK(figuresOf(file, asking({down("sex", {"female", "male", "x"})}, {{"age"}}, Missing::zero)) ==
        Figures{1, 2, 3, 4, 0, 6, 0, 0, 0});
}

TEST_CASE("the distinct cells of a column are labels") {
  for (const std::string file : {
           "name\nRegion 1\nGrand Est\n",
           "name,kind\nRegion 1,cold\nGrand Est,warm\nRegion 1,dry\n",
           "kind;name\ncold;Region 1\nwarm;Grand Est\n",
           "kind,name\ncold,Region 1\nwarm,Grand Est\n",
           "Places\n\nname,n\nRegion 1,NA\nGrand Est,2\nAll regions,2\n\nFigures are rounded\nSource: us,\n",
           "name,n\nRegion 1,1\nGrand Est,\n",
           "name n\n\"Region 1\" 1\n\"Grand Est\" 2\nTotal 3\n",
       }) {
    CAPTURE(file);
    CHECK(readDistinctCells(sheetOf(file), {"name"}) == Texts{"Region 1", "Grand Est"});
  }
  CHECK(readDistinctCells(sheetOf("name kind\ncod fish\nNA crab\n"), {"name"}) == Texts{"cod", "NA"});
  CHECK_THROWS_AS(readDistinctCells(sheetOf("name,n\nChad,1\nKorea, South,2\nPeru,3\n"), {"name"}), Failure);
  CHECK_THROWS_AS(readDistinctCells(sheetOf("name,n\n"), {"name"}), Failure);
}

TEST_CASE("a hundred thousand labels are read in one pass") {
  std::string file = "place,age,n\n";
  for (int i = 0; i < 100'000; ++i) file += fmt::format("p{0},0,{0}\n", i);
  const Texts labels = readDistinctCells(sheetOf(file), {"place"});
  const LabelledTable table = readLabelled(sheetOf(file), asking({down("place", labels)}, {{"age"}}));
  REQUIRE(table.grids.size() == 100'000);
  CHECK(table.grids[76'543].values == Figures{76'543});
}

}  // namespace
}  // namespace popc::tables
