"""Headless Chromium, driven as a user would drive it."""

import os
import shutil

from selenium import webdriver
from selenium.common.exceptions import StaleElementReferenceException, TimeoutException
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.wait import WebDriverWait

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --disable-dev-shm-usage"
)
PATIENCE_S = 60


class Browser:
    """Selectors are CSS. Whatever looks for something waits for it."""

    def __init__(self, profile):
        options = webdriver.ChromeOptions()
        options.binary_location = shutil.which("chromium")
        for flag in [*FLAGS.split(), f"--user-data-dir={profile}"] + ["--no-sandbox"] * (os.geteuid() == 0):
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options)
        self.resize(1366, 768)

    def resize(self, width, height):
        metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
        self.driver.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)

    def open(self, client, fragment=""):
        self.driver.get(f"http://127.0.0.1:{client.port}/{fragment}")

    def sign_in(self, client, fragment=""):
        """`client` is such as `lab.cbcd.operator`, and `fragment` such as "#/compose"."""
        self.open(client, fragment)
        self.find("#token").send_keys(client.token, Keys.ENTER)
        self.wait_text("Connected", "#stream-state")

    def go(self, fragment):
        self.driver.execute_script("location.hash = arguments[0]", fragment)

    def wait(self, what, condition):
        waiter = WebDriverWait(self.driver, PATIENCE_S, 0.05, [StaleElementReferenceException])
        try:
            return waiter.until(lambda _: condition())
        except TimeoutException:
            raise AssertionError(f"waited in vain for {what}; the page says:\n{self.text()}") from None

    def all(self, selector):
        """Does not wait."""
        return self.driver.find_elements(By.CSS_SELECTOR, selector)

    def find(self, selector):
        return self.wait(selector, lambda: self.all(selector))[0]

    def text(self, selector="body"):
        """Of all that match, as it is rendered. Does not wait."""
        script = "return [...document.querySelectorAll(arguments[0])].map(each => each.innerText).join('\\n')"
        return self.driver.execute_script(script, selector)

    def wait_text(self, text, selector="body"):
        self.wait(f"{text!r} in {selector}", lambda: text in self.text(selector))

    def wait_gone(self, text, selector="body"):
        self.wait(f"{text!r} to leave {selector}", lambda: text not in self.text(selector))

    def click(self, label, within="body"):
        """Clicks the first enabled button or link whose text has `label`."""

        def clicked():
            for control in self.all(f"{within} :is(a, button:enabled)"):
                if label in control.text:
                    control.click()
                    return True
            return False

        self.wait(f"a control {label!r} in {within}", clicked)

    def press(self, *keys):
        webdriver.ActionChains(self.driver).send_keys(*keys).perform()

    def screenshot(self, path):
        self.driver.save_screenshot(str(path))

    def leave(self):
        """Forgets the session, and returns the script errors and policy violations since the last call."""
        if self.driver.current_url.startswith("http:"):
            self.driver.execute_script("sessionStorage.clear()")
        self.driver.get("about:blank")
        return [entry["message"] for entry in self.driver.get_log("browser") if entry["source"] != "network"]
