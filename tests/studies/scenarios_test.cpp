// Sweeps over files of points, whole series, and sweeps and fits of models with strata.
#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "tests/support/models.h"
#include "tests/support/stratified_model.h"

namespace popc::test {
namespace {

struct WithScenarios : WithStrata {
  nlohmann::json answer(const std::string& arguments) const {
    return nlohmann::json::parse(output("popc " + arguments + " --format json"));
  }
};

TEST_CASE_FIXTURE(WithScenarios, "each row of a file is a point, however the file was saved") {
  for (const std::string file :
       {"scenario,mu[north],\"b[south,1]\"\nlow,0.25,8\nhigh,2,6\n",
        "scenario,mu[north],b[south,1]\nlow,1/4,8\nhigh,2,6",
        ("\xEF\xBB\xBFOur scenarios;;\r\n\r\nscenario;Mu[North];b[south, "
         "1]\r\nlow;0,25;8\r\n;;\r\nhigh;2;6\r\n\r\nSource: made up;;\r\n"),
        "scenario\tmu[north]\tb[south,1]\n# a remark\nlow\t2.5e-1\t8\nhigh\t2\t6\n",
        "\"\",\"scenario\",\"mu[north]\",\"b[south,1]\"\n\"1\",\"low\",0.25,8\n\"2\",\"high\",2,6\n"}) {
    CAPTURE(file);
    write("s.csv", file);
    const auto rows = answer("sweep m.pop --points s.csv --vary scale=1,3")["rows"];
    REQUIRE(rows.size() == 4);
    CHECK((rows[1]["scenario"] == "low" && rows[2]["scenario"] == "high"));
    CHECK(rows[1]["clock"] == 6);
    CHECK(rows[1]["R[north]"].get<double>() == near(std::exp(-0.5), 1e-5));
    CHECK(rows[2]["u[south,1].total"].get<double>() == near(total(6, 1, 2), 1e-5));
  }
  write("s.csv", "scale\n0,5\n1,5\n");
  CHECK(answer("sweep m.pop --points s.csv")["rows"][1]["clock"] == 3);
  write("t.pop", "param place = \"x\"\nstate z { initial = place == \"New Zealand\" }\nrun { until = 1 }");
  write("s.csv", "place\nPeru\nNew Zealand\n");
  CHECK(output("popc sweep t.pop --points s.csv --format long") ==
        "place,status,series,value,min,max,mean\nPeru,ok,z,0,0,0,0\nNew Zealand,ok,z,1,1,1,1\n");
}

TEST_CASE_FIXTURE(WithScenarios, "a fault in a file of points gets its line and cause") {
  for (const auto& [file, words] :
       {std::pair{"scale,mu\n1,2\n1,two\n", "s.csv:3:3: error[E121]: mu needs a number, not"},
        {"scale,mu\n1,2\n,3\n", "s.csv:3:1: error[E122]: scale has no value"},
        {"scale,mu\n1,2\n1,2,3\n", "s.csv:3:5: error[E123]: this row has 3 cells"},
        {"mu,scal\n1,2\n", "did you mean 'scale'"},
        {"mu,width\n1,2\n", "s.csv:1:4: error[E121]: the model has no parameter"},
        {"mu[west]\n1\n", "s.csv:1:1: error[E121]: mu[region] has no label 'west'"},
        {"mu,mu\n1,2\n", "two columns"},
        {"mu\n", "no row below the header"},
        {"1,2\n3,4\n", "no column is named as a parameter"}}) {
    write("s.csv", file);
    const Outcome outcome = shell("popc sweep m.pop --points s.csv");
    INFO(outcome.err);
    CHECK((outcome.exitCode == 1 && outcome.out.empty() && has(outcome.err, words)));
  }
  write("s.csv", "mu[north]\n1\n");
  CHECK(has(mustExit(2, "popc sweep m.pop --points s.csv --vary 'mu[region=north]=1'").err, "varied twice"));
  CHECK(has(mustExit(2, "popc sweep m.pop --points s.csv -o s.csv").err, "it holds the points"));
  output("popc sweep m.pop --points s.csv -o out.csv");
  write("s.csv", "mu[north]\n1\n2\n");
  CHECK(has(mustExit(2, "popc sweep m.pop --points s.csv -o out.csv --resume").err, "--points has changed"));
}

TEST_CASE_FIXTURE(WithScenarios, "trajectories are whole series in long form, and resume from any byte") {
  const std::string sweep = "popc sweep m.pop --trajectories --series R --vary 'mu[north]=1,1,9,2' ";
  const std::string whole = output(sweep + "--threads 3");
  CHECK(whole.starts_with("mu[north],status,t,series,region,value\n1,ok,0,R,north,1\n"));
  CHECK(after(whole, "2,ok,1,R,north,") == near(std::exp(-2), 1e-4));
  CHECK(has(whole, "range [0, 5]\",,,,\n2,ok,0,"));
  CHECK(std::ranges::count(whole, '\n') == 1 + 3 * 6 + 1);
  const auto rows = nlohmann::json::parse(output(sweep + "--format json"))["rows"];
  CHECK(rows[3]["series"]["R[south]"][2].get<double>() == near(std::exp(-2), 1e-4));

  output(sweep + "-o out.csv");
  for (const std::size_t length :
       {std::size_t{10}, whole.find("1,ok,2"), whole.size() / 2, whole.find("2,ok,0"), whole.size()}) {
    write("out.csv", whole.substr(0, length));
    output(sweep + "-o out.csv -o out.json -o out.svg --resume");
    CHECK(read("out.csv") == whole);
    CHECK(nlohmann::json::parse(read("out.json"))["rows"] == rows);
  }
  CHECK(has(read("out.svg"), "mu[north] = 2"));
  CHECK(has(mustExit(2, sweep + "--series clock -o out.csv --resume").err, "--series has changed"));
  CHECK(has(mustExit(2, sweep + "--of equilibrium").err, "a sweep of runs"));
}

TEST_CASE_FIXTURE(WithScenarios, "the record of a plain sweep has the lines that it always had") {
  output("popc sweep m.pop --vary scale=1,2 -o out.csv");
  CHECK(output("cut -d: -f1 out.csv.resume | tr '\\n' ,") ==
        "the version of popc,the model,a table,--vary,--samples,--seed,--of,--last,--at,--invaders,--set,--method,"
        "--start,--until,--every,--tol,--cells,--dt,--boundary,--quadrature,--survival,");
}

TEST_CASE_FIXTURE(WithScenarios, "a varied parameter may decide the strata") {
  const auto rows = answer("sweep chain.pop --vary k=1,2 --vary n=1,3,2.5")["rows"];
  CHECK(rows[0]["I[3]"].is_null());
  CHECK(rows[1]["I[3]"].get<double>() == near(2 * std::exp(-2), 1e-5));
  CHECK(rows[2]["status"] != "ok");
  CHECK(rows[4]["everyone"].get<double>() == near(13 * std::exp(-4), 1e-5));
  CHECK(output("popc sweep chain.pop --vary n=1,2").starts_with("n,status,I[1],I[1].min,I[1].max,I[1].mean,I[2],"));
  const std::string series = output("popc sweep chain.pop --vary n=1,3 --trajectories --series 'I[3],everyone'");
  CHECK(std::ranges::count(series, '\n') == 1 + 3 + 6);
  CHECK(after(series, "3,ok,2,I,3,") == near(2 * std::exp(-2), 1e-5));
  CHECK(has(mustExit(2, "popc sweep chain.pop --vary n=1:9 --samples 4").err, "decides the strata"));
  write("d.csv", "t,everyone\n1,0.7\n2,0.4\n");
  CHECK(has(mustExit(2, "popc fit chain.pop --data d.csv --free n").err, "decides the strata"));
}

TEST_CASE_FIXTURE(WithScenarios, "a fit frees strata, and finds them in the headers or the rows of the data") {
  std::string wide = "t,R[north],r[South]\n";
  std::string tidy = "region,t,R\n";
  for (const double t : {0.5, 1.0, 2.0}) {
    wide += fmt::format("{},{},{}\n", t, std::exp(-0.3 * t), std::exp(-2 * t));
    tidy += fmt::format("North,{0},{1}\nSouth,{0},{2}\n", t, std::exp(-0.3 * t), std::exp(-2 * t));
  }
  write("wide.csv", wide);
  write("tidy.csv", tidy);
  for (const std::string file : {"wide.csv", "tidy.csv"}) {
    const auto estimates = answer("fit m.pop --free mu -o fitted.pop --data " + file)["estimates"];
    CHECK(estimates["mu[north]"].get<double>() == near(0.3, 1e-5));
    CHECK(estimates["mu[south]"].get<double>() == near(2, 1e-5));
    CHECK(answer("fitted.pop")["series"]["R[south]"][1].get<double>() == near(std::exp(-2), 1e-4));
  }
  const auto one =
      answer("fit m.pop --data tidy.csv --where region=South --free 'mu[south]' --set 'mu[region=south]=3'");
  CHECK((one["estimates"].size() == 1 && one["observations"] == 3));
  CHECK(one["estimates"]["mu[south]"].get<double>() == near(2, 1e-5));

  write("i.pop", "param k = 1\nindex i = 1..2\nstate I[i] { initial = i; rate = k }");
  write("i.csv", "t,I[1],I[2]\n1,4,5\n2,7,8\n");
  CHECK(answer("fit i.pop --data i.csv --free k")["estimates"]["k"].get<double>() == near(3, 1e-5));

  write("bad.csv", "t,region,R\n1,north,1\n1,west,1\n");
  CHECK(
      has(mustExit(1, "popc fit m.pop --free mu --data bad.csv").err, "bad.csv:3:3: error[E121]: region has no label"));
  write("bad.csv", "t,region,u\n1,north,1\n2,north,1\n");
  CHECK(has(mustExit(1, "popc fit m.pop --free scale --data bad.csv").err, "which dose"));
}

}  // namespace
}  // namespace popc::test
