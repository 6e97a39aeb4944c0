#include <fmt/core.h>

#include <sstream>

#include "support/text.h"
#include "tests/support/models.h"
#include "tests/support/steady_model.h"

namespace popc::test {
namespace {

struct Plotting : WithSteadyModel {
  std::string query(const std::string& file, const std::string& path) const {
    const std::string found = output(fmt::format("xmllint --xpath \"string({})\" '{}'", path, file));
    return found.substr(0, found.find_last_not_of('\n') + 1);
  }

  /// The words of all <text> elements.
  std::string labels(const std::string& file) const {
    return output(fmt::format("xmllint --xpath \"//*[local-name()='text']//text()\" '{}'", file));
  }
};

TEST_CASE_FIXTURE(Plotting, "--plot draws within 80 columns, and never among numbers") {
  const Outcome plain = mustExit(0, "popc m.pop --plot");
  CHECK(hasPlot(plain.out));
  CHECK(has(plain.out, "u at t = 2"));
  std::istringstream lines(plain.out);
  for (std::string line; std::getline(lines, line);) CHECK(characters(line).size() <= 80);
  const Outcome csv = mustExit(0, "popc m.pop --plot --format csv");
  CHECK(csv.out == output("popc m.pop"));
  CHECK(hasPlot(csv.err));
}

TEST_CASE_FIXTURE(Plotting, "a curve of an SVG lies where its axes say") {
  REQUIRE(shell("popc m.pop --series R -o r.svg").exitCode == 0);
  const auto place = [&](const char* label, const char* anchor, const char* coordinate) {
    return std::stod(
        query("r.svg", fmt::format("//*[text()='{}' and @text-anchor='{}']/@{}", label, anchor, coordinate)));
  };
  const double left = place("0", "middle", "x");
  const double perTime = place("1.0", "middle", "x") - left;
  const double baseline = 4;  // how far a number stands below its tick
  const double three = place("3", "end", "y") - baseline;
  const double perUnit = (place("5", "end", "y") - baseline - three) / 2;
  std::string path = query("r.svg", "//*[@stroke-width='1.6']/@d");
  std::ranges::replace(path, 'L', ' ');
  std::istringstream points(path.substr(path.find("h0") + 2));
  int count = 0;
  const auto checkAt = [&](double x, double y) {
    CHECK(3 + (y - three) / perUnit == near(6 * std::exp(-0.5 * (x - left) / perTime), 2e-3));
  };
  for (double x = 0, y = 0, lastX = 0, lastY = 0; points >> x >> y; ++count, lastX = x, lastY = y) {
    checkAt(x, y);
    if (count > 0) checkAt((x + lastX) / 2, (y + lastY) / 2);
  }
  CHECK(count > 10);
}

TEST_CASE_FIXTURE(Plotting, "a figure changes none of the numbers beside it") {
  for (const char* method : {"auto", "rk4-characteristics"}) {
    const std::string run = fmt::format("popc m.pop --method {} ", method);
    REQUIRE(shell(run + "-o plain.csv --density plain_d.csv").exitCode == 0);
    REQUIRE(shell(run + "-o r.csv --density d.csv -o r.html -o r.svg").exitCode == 0);
    CHECK(has(read("d.csv"), "\n2,u,"));
    CHECK(has(read("r.csv"), "\n2,"));
    CHECK(read("r.csv") == read("plain.csv"));
    CHECK(read("d.csv") == read("plain_d.csv"));
  }
}

TEST_CASE_FIXTURE(Plotting, "any values give a well-formed figure with numbers on its axes") {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"0", "1.0"},          {"-7", "−7.0"},         {"1e300 * t", "300"},    {"1.7e308 * (t - 1)", "30"},
      {"1e-300 * t", "1.0"}, {"1e-200 * t", "−200"}, {"1e6 + t", "1.000001"}, {"5 + 1e-12 * t", "5.0"},
      {"t / t * t", "2.0"}};
  for (const auto& [formula, label] : cases) {
    INFO(formula);
    write("odd.pop", "state X { initial = 0; rate = 0 }\nrun { until = 2 }\noutput Y = " + formula);
    const Outcome outcome = shell("popc odd.pop --series Y --plot -o odd.svg -o odd.html");
    CHECK(outcome.exitCode == 0);
    CHECK(has(outcome.out, "┤"));
    CHECK(has(labels("odd.svg"), label));
    CHECK(!has(read("odd.svg"), "nan"));
    CHECK(!has(read("odd.svg"), "inf"));
  }
}

TEST_CASE_FIXTURE(Plotting, "a spike too thin to draw is shown by its mean") {
  // The class from 0.5 to 0.505 holds one individual, so its mean is 200 above the rest.
  write("spike.pop", "size x in [0, 1]; population u(x) { growth = 0; initial = 10 + 1e5 * (0.502 < x < 0.50201) }");
  const std::string shown = output("popc spike.pop --until 1 --series u --plot");
  CHECK(has(shown, "in 200 classes"));
  CHECK(has(shown, " 200┤"));
  CHECK(!has(shown, " 250┤"));
}

TEST_CASE_FIXTURE(Plotting, "a total that overflows is shown by its logarithm and its profile") {
  write("boom.pop", "age a in [0, 1]; population u(a) { fertility = 10; initial = 1 }; run { until = 100 }");
  REQUIRE(shell("popc boom.pop --method profile-box -o r.svg -o r.html").exitCode == 0);
  CHECK(has(labels("r.svg"), "u.log_total"));
  CHECK(has(labels("r.svg"), "u.profile at t = 100"));
  CHECK(has(read("r.html"), ">u.log_total</text>"));
}

TEST_CASE_FIXTURE(Plotting, "text from a model stays text") {
  write("<b>&\xFF\x1B.pop", text);
  REQUIRE(shell("popc ./*b*.pop -o r.svg").exitCode == 0);
  CHECK(query("r.svg", "//*[local-name()='title']") == "<b>&ÿ .pop");
}

TEST_CASE_FIXTURE(Plotting, "no file replaces a table") {
  writeTableModel();
  const std::string table = read("rates.csv");
  CHECK(shell("popc t.pop -o rates.csv").exitCode == 2);
  CHECK(shell("popc t.pop --density ./rates.csv").exitCode == 2);
  CHECK(read("rates.csv") == table);
}

TEST_CASE_FIXTURE(Plotting, "an incomplete run is marked, and replaces no figure") {
  write("r.svg", "precious");
  write("nan.pop", "state X { initial = 0; rate = sqrt(1 - t) }\nrun { until = 2 }");
  CHECK(shell("popc nan.pop -o r.svg").exitCode == 3);
  CHECK(read("r.svg") == "precious");
  CHECK(has(labels("r.incomplete.svg"), "Incomplete"));
  const Outcome unknown = shell("popc m.pop --series Q -o r.svg");
  CHECK(unknown.exitCode == 2);
  CHECK(has(unknown.err, "no series or population 'Q'"));
}

}  // namespace
}  // namespace popc::test
