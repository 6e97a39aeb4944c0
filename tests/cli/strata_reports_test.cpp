// What users see of strata: CSV, tables, figures, the REPL and completion.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "popc/popc.h"
#include "tests/support/models.h"
#include "tests/support/stratified_model.h"
#include "tests/support/terminal.h"

namespace popc::test {
namespace {

std::size_t occurrences(const std::string& text, const std::string& part) {
  std::size_t count = 0;
  for (auto at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

TEST_CASE_FIXTURE(WithStrata, "long CSV has a column for each index, and no sums") {
  const std::string all = output("popc m.pop --format long");
  CHECK(all.starts_with("t,series,region,dose,value\n"));
  CHECK(occurrences(all, "\n") == 1 + 3 * (4 + 4 + 2 + 1));
  CHECK(after(all, "2,u.total,south,0,") == near(total(3, 1, 2), 1e-5));
  CHECK(after(all, "1,R,north,,") == near(std::exp(-0.5), 1e-5));
  CHECK(after(all, "2,clock,,,") == 2);
  CHECK(output("popc m.pop --format long -o m.csv").empty());
  CHECK(read("m.csv") == all);

  CHECK(output("popc m.pop --format long --series clock") == "t,series,value\n0,clock,0\n1,clock,1\n2,clock,2\n");
  for (const auto& [names, series] : {std::pair{"u", 4},
                                      {"u.total", 4},
                                      {"u[north].total", 2},
                                      {"u[dose=1],R", 4},
                                      {"u[north,0].total,R[south],R[south]", 2}}) {
    CHECK(occurrences(output(fmt::format("popc m.pop --format long --series '{}'", names)), "\n") == 1 + 3 * series);
  }
  CHECK(has(mustExit(2, "popc m.pop --series 'R[nort]'").err, "did you mean 'north'"));
  CHECK(has(mustExit(2, "popc m.pop --series Q").err, "R[region]"));
  CHECK(has(mustExit(2, "popc converge m.pop --format long").err, "choose table, csv or json"));

  CHECK(after(output("popc equilibrium m.pop --format long"), "u.total,south,1,") == near(4, 1e-5));
  output("popc m.pop --density wide.csv; popc m.pop --density long.csv --format long");
  CHECK(has(read("wide.csv"), "\n2,\"u[north,1]\","));
  CHECK(read("long.csv").starts_with("t,population,region,dose,x,density\n2,u,north,0,"));
}

TEST_CASE_FIXTURE(WithStrata, "an index may be called as a column is, and have two places") {
  write("v.pop",
        "index value = [x, y]\nstate z[value, other in value] { initial = [[1, 2], [3, 4]] }\nrun { until = 1 }");
  const std::string text = output("popc v.pop --format long --every 1");
  CHECK(text.starts_with("t,series,value.index,other,value\n"));
  CHECK(after(text, "1,z,y,x,") == 3);
}

TEST_CASE_FIXTURE(WithStrata, "labels stay text, and popc reads its own CSV back") {
  write("k.csv", "name,k\n=1+1,1\n\"<b>a, \"\"b\"\"\",2\n@x\x1B[31m,3\n");
  write("l.pop", R"(index i = keys("k.csv", "name")
index j = -1..0
param c[i] = [1, 2, 3]
state z[i, j] { initial = 1; rate = c }
run { until = 3; every = 1 })");
  const std::string tidy = output("popc l.pop --format long");
  CHECK(after(tidy, "1,z,'=1+1,-1,") == near(2, 1e-9));
  CHECK(after(tidy, "1,z,\"<b>a, \"\"b\"\"\",0,") == near(3, 1e-9));
  CHECK_FALSE(has(output("popc l.pop --format table --plot --series z"), "\x1B"));
  output("popc l.pop -o l.html -o l.svg -o wide.csv; popc l.pop --format long -o long.csv");
  CHECK((has(read("l.svg"), "&lt;b&gt;") && !has(read("l.svg"), "<b>") && !has(read("l.html"), "<b>")));
  for (const std::string file : {"wide.csv", "long.csv"}) {
    const auto fit = nlohmann::json::parse(output("popc fit l.pop --set c=5 --free c --format json --data " + file));
    CHECK(fit["observations"] == 24);
    CHECK(fit["estimates"]["c[<b>a, \"b\"]"].get<double>() == near(2, 1e-5));
  }
}

TEST_CASE_FIXTURE(WithStrata, "figures and tables stay small, and name what they show") {
  for (const int count : {3, 12, 200}) {
    CAPTURE(count);
    std::string labels;
    for (int i = 1; i <= count; ++i) labels += fmt::format("p{},{}\n", i, i);
    write("p.csv", "place,b\n" + labels);
    write("p.pop", R"(index place = keys("p.csv", "place")
table b[place] = "p.csv"
age a in [0, 2]
population u[place](a) { births = b; initial = b * exp(-a) }
run { until = 1 })");
    const std::string table = output("popc p.pop --format table -o p.svg -o p.html");
    CHECK((occurrences(table, "\n") < 35 && has(table, "u.total") && has(table, "--format long")));
    const std::string svg = read("p.svg");
    CHECK((has(svg, ">total<") && has(svg, fmt::format(">p{}<", count))));
    CHECK(occurrences(svg, "fill=\"none\" stroke=\"#0072b2\"") < 10);
    CHECK(has(svg, "largest 5 of 200") == (count == 200));
    CHECK(svg.size() < 200'000);
    CHECK(read("p.html").size() < 3'000'000);
  }
  output("popc m.pop -o m.svg; popc chain.pop --set n=30 -o chain.svg");
  CHECK((has(read("m.svg"), "u.total: north") && has(read("m.svg"), ">dose 1<")));
  CHECK((has(read("chain.svg"), "class=\"heat\"") && has(read("chain.svg"), ">stage<")));
}

TEST_CASE_FIXTURE(WithStrata, "memories are no results") {
  write("d.pop",
        "age a in [0, 1]\npopulation u(a) { births = delay(u.total, 0.5) + cumulative(u.total) / 9; initial = 1 }\nrun "
        "{ until = 1 }");
  const auto run = nlohmann::json::parse(output("popc d.pop --format json --density d.csv -o d.svg"));
  CHECK((run["density"].size() == 1 && run["series"].size() == 3));
  CHECK(occurrences(read("d.csv"), ",u,") + 1 == occurrences(read("d.csv"), "\n"));
  CHECK_FALSE(has(read("d.svg"), "delay"));
  CHECK(CompiledModel::fromText(read("d.pop")).run().distributions.size() == 1);
}

struct StrataAtPrompt : WithStrata {
  Outcome repl(const std::string& input, const std::string& model = "m.pop") const {
    write("input", input);
    return mustExit(0, "popc repl " + model + " <input");
  }
};

TEST_CASE_FIXTURE(StrataAtPrompt, "the REPL sets strata, and prints values by label") {
  CHECK(repl("mu[north] = 2\nmu").out == "north,2\nsouth,1\n");
  CHECK(repl("mu[north] = 2\nmu = 3\nmu").out == "north,3\nsouth,3\n");
  CHECK(repl("mu = [2, 4]\nmu = mu / 2\nmu[south]").out == "2\n");
  CHECK(repl("b[north] = 7\nb[dose = 0] = 10 * mu\nb").out == "north,0,5\nnorth,1,7\nsouth,0,10\nsouth,1,4\n");
  CHECK(repl("mu[north] = 2\nparam mu[region] = 3\nsum(mu)").out == "6\n");
  CHECK(after(repl("R * clock").out, "south,") == near(2 * std::exp(-2), 1e-5));
  CHECK(after(repl("u[dose = 1](1)").out, "south,") == near(4 * std::exp(-1), 1e-5));
  CHECK(std::stod(repl("u[north].total").out) == near(total(3, 0.5, 2), 1e-5));
  CHECK(has(repl("scale = mu").err, "an index that scale lacks"));
  CHECK(has(repl("mu[west] = 1").err, "no label 'west'"));
  CHECK(has(repl("R0 <- 2").err, "write: param R0 = 2"));
  CHECK(has(repl("scale <- 2").err, "write: scale = 2"));
  CHECK(has(repl("mu[south] = 2\n:params").out, "2 (set)"));
  CHECK(after(repl("sum(I)\nn = 3\nI\n:undo\nsum(I)", "chain.pop").out, "3,") == near(2 * std::exp(-2), 1e-5));
}

TEST_CASE_FIXTURE(StrataAtPrompt, "a declaration typed again replaces the old one, or its part of one") {
  write("s.csv", "region,p,q\nnorth,1,2\nsouth,3,4\n");
  const Outcome outcome = repl(R"(transfer u -> u[dose + 1], R -> R[south] at 1
transfer R -> R[south] at 2
transfer u -> u[x] at 3 for x in region
transfer u -> u[y] at 4 for y in region
table p, q [region] = "s.csv"
let q = 5
when R[north] < 0.5 { R[north] = 1 }
when R[north] < 0.5 { R[north] = 0.75 }
at 0.5, 1 { R[south] = 0 }
at 0.5, 1 { R[north] = 0 }
index dose = 0..1
:show)");
  CHECK(outcome.err.empty());
  CHECK(outcome.out == read("m.pop") + R"(transfer u -> u[dose + 1] at 1
transfer R -> R[south] at 2
transfer u -> u[y] at 4 for y in region
table p [region] = "s.csv"
let q = 5
when R[north] < 0.5 { R[north] = 0.75 }
at 0.5, 1 { R[south] = 0 }
at 0.5, 1 { R[north] = 0 }
)");
}

TEST_CASE_FIXTURE(StrataAtPrompt, "a saved model has the values of strata, and keeps the formulas of the others") {
  repl("param c[region, dose] = 2 * scale\nc[south, 1] = 9\nb[dose = 0] = 7\nmu = 2\n:save saved.pop");
  CHECK(has(read("saved.pop"), "= [[7, 2], [7, 4]]\nparam mu[region] = 2 in [0, 5]  # a year"));
  CHECK(repl("scale = 2\nc", "saved.pop").out == "north,0,4\nnorth,1,4\nsouth,0,4\nsouth,1,9\n");

  write("k.csv", "name\nx\ny\n");
  write("k.pop", "index i = keys(\"k.csv\", \"name\")\nparam c[i] = 0\nstate z[i] { initial = c }\nrun { until = 1 }");
  output("mkdir sub");
  repl("c = [1, 2]\n:save sub/k.pop", "k.pop");
  CHECK(repl("z", "sub/k.pop").out == "x,1\ny,2\n");
}

TEST_CASE_FIXTURE(WithStrata, "the prompt and the shell complete labels, and the prompt plots by label") {
  Terminal terminal(*this, "repl m.pop");
  terminal.await("popc> ");
  CHECK(has(terminal.enter("mu[no\t] = 2"), "mu[north] 0.5 → 2"));
  CHECK(has(terminal.enter("mu * u"), "mu * u: south"));
  CHECK(has(terminal.enter(":plot 2 * R"), "south"));
  CHECK(output("popc complete-line 'popc m.pop --set mu[s'") == "mu[south]=\n");
  CHECK(output("popc complete-line 'popc m.pop --series R,u[north,1].t'") == "R,u[north,1].total\n");
  CHECK(output("popc complete-line 'popc fit m.pop --free b,m'") == "b,mu\n");
}

TEST_CASE_FIXTURE(WithStrata, "the library compiles again for other strata") {
  CompiledModel chain = CompiledModel::fromText(read("chain.pop") + "param w[stage] = 0\noutput weighed = sum(w * I)");
  chain.set("n", 3);
  chain.set("w[3]", 1);
  CHECK(chain.run().series("weighed").back() == near(2 * std::exp(-2), 1e-5));
  chain.set("w", 2);
  chain.set("n", 1);
  CHECK(chain.run().series("weighed").back() == near(2 * std::exp(-2), 1e-5));
  CHECK(chain.run().names.size() == 3);
}

}  // namespace
}  // namespace popc::test
