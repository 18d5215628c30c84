"""The console in a real Chromium. It is a package so that the browser can last exactly as long as these tests."""
