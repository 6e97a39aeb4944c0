"""Opens the HTML pages of popc in headless Chromium. usage: page_test.py POPC"""
import json
import math
import os
import pathlib
import shutil
import subprocess
import sys
import tempfile
import unittest

from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.remote.webelement import WebElement
from selenium.webdriver.support.wait import WebDriverWait

POPC = pathlib.Path(sys.argv.pop(1)).resolve()

# A bump that ages without loss: at time t its peak is at age 2 + t.
BUMP = """param width = 0.5
age a in [0, 10]
population u(a) { initial = exp(-((a - 2) / width)^2) }
run { until = 5 }
"""
SEXES = """age a in [0, 10]
population females(a) { mortality = 0.1; births = 2; initial = 2 * exp(-0.1 * a) }
population males(a) { mortality = 0.3; births = 1; initial = exp(-0.3 * a) }
run { until = 1 }
"""
MARKUP = "</pre></script></template><img src=x.png onerror='document.title=1'><script>document.title=2</script>&lt;"

# Where the highest point of the first curve lies across its frame, from 0 to 1.
PEAK_SCRIPT = """
const frame = document.querySelector("#distribution .frame").getBBox();
const curve = document.querySelector("#distribution path[fill=none]");
let top = curve.getPointAtLength(0);
for (let s = 0; s < curve.getTotalLength(); s++) {
  const point = curve.getPointAtLength(s);
  if (point.y < top.y) top = point;
}
return (top.x - frame.x) / frame.width;
"""
# The sum of red, green and blue of the heat map at a place, given from 0 to 1 along each axis.
BRIGHTNESS_SCRIPT = """
const heat = document.querySelector(".heat");
const box = heat.getBBox();
const point = heat.ownerSVGElement.createSVGPoint();
point.x = box.width * arguments[0] + 0.25;
point.y = box.height * (1 - arguments[1]) + 0.25;
const shade = [...heat.children].find(path => path.isPointInFill(point));
return getComputedStyle(shade).fill.match(/\\d+/g).reduce((sum, part) => sum + Number(part), 0);
"""


def start_browser(profile: pathlib.Path) -> webdriver.Chrome:
    browser, driver = shutil.which("chromium"), shutil.which("chromedriver")
    if not browser or not driver:
        sys.exit("chromium and chromedriver must be on the path; ./dev setup installs them")
    options = webdriver.ChromeOptions()
    options.binary_location = browser
    for flag in ("headless", "disable-gpu", "disable-quic", "no-first-run", "disable-background-networking",
                 "disable-component-update", "disable-sync", "disable-dev-shm-usage", f"user-data-dir={profile}"):
        options.add_argument(f"--{flag}")
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")  # Chromium will not start as root without it
    options.set_capability("goog:loggingPrefs", {"browser": "ALL", "performance": "ALL"})
    return webdriver.Chrome(service=Service(driver), options=options)


class PageTest(unittest.TestCase):
    folder: pathlib.Path
    browser: webdriver.Chrome

    @classmethod
    def setUpClass(cls) -> None:
        cls.folder = pathlib.Path(cls.enterClassContext(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)))
        cls.browser = start_browser(cls.folder / "profile")
        cls.addClassCleanup(cls.browser.quit)

    def open(self, model: str, *arguments: str, command: str = "run", exit_code: int = 0) -> None:
        (self.folder / "m.pop").write_text(model)
        page = self.folder / f"{self.id()}.html"
        done = subprocess.run([POPC, command, "m.pop", "-o", page, *arguments], cwd=self.folder, capture_output=True)
        self.assertEqual(done.returncode, exit_code, done.stderr)
        self.browser.get("about:blank")
        self.browser.get_log("performance")
        self.browser.get_log("browser")
        self.browser.get(page.as_uri())
        self.addCleanup(self.check_logs, page)

    def check_logs(self, page: pathlib.Path) -> None:
        self.assertEqual(self.browser.get_log("browser"), [])
        events = [json.loads(entry["message"])["message"] for entry in self.browser.get_log("performance")]
        urls = [event["params"]["request"]["url"] for event in events if event["method"] == "Network.requestWillBeSent"]
        self.assertEqual([url for url in urls if not url.startswith("data:")], [page.as_uri()])

    def find(self, selector: str) -> WebElement:
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def test_the_slider_moves_the_distribution(self) -> None:
        self.open(BUMP)
        for keys, time in (([], 5), ([Keys.HOME], 0), ([Keys.RIGHT] * 30, 1.5)):
            self.find("#time").send_keys(*keys or [Keys.END])
            self.assertEqual(self.find("#now").text, f"t = {time}")
            self.assertAlmostEqual(10 * self.browser.execute_script(PEAK_SCRIPT), 2 + time, delta=0.05)
        self.find("#time").click()
        self.assertEqual(self.find("#now").text, "t = 2.5")
        self.find("#play").click()
        WebDriverWait(self.browser, 60).until(lambda _: self.find("#now").text == "t = 5")

    def test_the_heat_map_follows_the_cohort(self) -> None:
        self.open(BUMP)
        for time in (0.5, 4.5):
            self.assertLess(self.browser.execute_script(BRIGHTNESS_SCRIPT, time / 5, (2 + time) / 10), 200)
            self.assertGreater(self.browser.execute_script(BRIGHTNESS_SCRIPT, time / 5, (7 - time) / 10), 700)

    def test_the_page_says_how_it_was_made(self) -> None:
        self.open(BUMP, "--set", "width=0.25")
        text = self.find("body").text
        self.assertIn("width 0.25", text)
        self.assertIn("Method auto", text)
        self.assertRegex(text, r"Error estimate \d\.\de-\d+")
        self.assertIn(f"u.total {0.25 * math.sqrt(math.pi):.7f}"[:-2], text)
        self.assertEqual(self.find("pre").get_attribute("textContent"), BUMP)

    def test_two_sexes_make_a_pyramid(self) -> None:
        self.open(SEXES)
        males, females = [side.rect for side in
                          self.browser.find_elements(By.CSS_SELECTOR, "#distribution path[fill-opacity]")[:2]]
        self.assertAlmostEqual(males["x"] + males["width"], females["x"], delta=2)
        self.assertAlmostEqual(females["width"] / males["width"], 2, delta=0.05)

    def test_text_stays_text(self) -> None:
        model = f'{BUMP}# {MARKUP}\nparam place = "{MARKUP}"\n'
        self.open(model)
        self.assertEqual(self.browser.title, "m.pop")
        self.assertEqual(self.browser.find_elements(By.TAG_NAME, "img"), [])
        self.assertEqual(self.find("pre").get_attribute("textContent"), model)
        self.assertIn(f"place {MARKUP}", self.find("body").text)

    def test_an_incomplete_run_says_so(self) -> None:
        self.open(BUMP.replace("{ initial", "{ mortality = sqrt(3 - t); initial"), exit_code=3)
        self.assertIn("Incomplete", self.find(".alert").text)
        self.find("#time").send_keys(Keys.HOME)
        self.assertEqual(self.find("#now").text, "t = 0")


if __name__ == "__main__":
    unittest.main()
