"""The page of a report, in a real browser."""

import os
import shutil
import subprocess

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By

METHODS = ["rk4", "avf", "verlet", "euler", "gauss:s=5", "kahan", "heun"]


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    folder = tmp_path_factory.mktemp("report")
    subprocess.run([os.environ["DRIFTLESS"], "verify", "--quick", "--out", folder, *METHODS],
                   check=True, capture_output=True)
    return (folder / "index.html").as_uri()


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ["headless", "disable-gpu", "disable-quic", "no-first-run", "disable-sync",
                 "disable-background-networking", "disable-component-update"]:
        options.add_argument("--" + flag)
    if os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def load(browser, address, width=1300, scripts=True):
    browser.execute_cdp_cmd("Emulation.setScriptExecutionDisabled", {"value": not scripts})
    screen = {"width": width, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get(address)


def shown(browser, selector="#overview tbody a"):
    return [each.text for each in browser.find_elements(By.CSS_SELECTOR, selector)
            if each.is_displayed()]


def test_it_loads_without_an_error_and_is_grouped(browser, address):
    load(browser, address)
    assert browser.get_log("browser") == []
    assert shown(browser, ".family") == ["continuous-stage", "runge-kutta", "splitting", "stages"]


def test_a_heading_sorts_by_value(browser, address):
    load(browser, address)
    grouped = shown(browser)
    order = browser.find_elements(By.CSS_SELECTOR, "#overview thead button")[1]
    order.click()
    assert (shown(browser)[0], shown(browser)[-2:]) == ("euler", ["rk4", "gauss:s=5"])
    order.click()
    assert shown(browser)[0] == "gauss:s=5"
    order.click()
    assert shown(browser) == grouped


def test_the_filter_takes_names_and_families(browser, address):
    load(browser, address)
    box = browser.find_element(By.ID, "filter")
    box.send_keys("runge")
    assert shown(browser) == ["rk4", "euler", "gauss:s=5", "heun"]
    assert shown(browser, ".family") == ["runge-kutta"]
    box.send_keys(" heun")
    assert shown(browser) == ["heun"]
    assert browser.get_log("browser") == []


def test_it_works_on_a_phone_without_scripts(browser, address):
    load(browser, address, width=375, scripts=False)
    assert not browser.find_elements(By.ID, "filter")
    assert sorted(shown(browser)) == sorted(METHODS)
    browser.find_element(By.LINK_TEXT, "rk4").click()
    assert browser.find_element(By.CSS_SELECTOR, "#rk4 figure svg").is_displayed()
    assert int(browser.find_element(By.TAG_NAME, "html").get_property("scrollWidth")) <= 375
