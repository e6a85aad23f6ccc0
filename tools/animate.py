"""Make docs/explorer.gif, the README's animation: `python -m tools.animate`."""

import io

from PIL import Image

from ntrlib.display.widgets.panel import asset
from tools import browser
from tools.site import stored_explorer

KEY, TRIALS = "mo2006", range(36)
PACE, PAUSE = 280, 1500  # milliseconds for a trial, and for one that only the reference lets through


def main() -> None:
    frames, durations = [], []
    with browser.chromium() as chromium:
        page = chromium.new_page(viewport={"width": 860, "height": 600})
        page.set_content(f"<style>{asset('widgets.css')} .ntr {{ padding: 8px }}</style>{stored_explorer(KEY)}")
        for trial in TRIALS:
            page.get_by_label("Trial", exact=True).fill(str(trial))
            page.get_by_label("Trial", exact=True).blur()
            frames.append(Image.open(io.BytesIO(page.locator(".ntr").screenshot())).convert("RGB"))
            durations.append(PAUSE if page.locator(".ntr-words .ntr-warm").count() else PACE)
    # One palette and no dithering, so that a frame stores only what has changed.
    palette = frames[durations.index(PAUSE)].quantize(200, Image.Quantize.MAXCOVERAGE, kmeans=20)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    path = browser.ROOT / "docs" / "explorer.gif"
    first.save(path, save_all=True, append_images=rest, duration=durations, loop=0, optimize=True)
    print(f"{path}: {len(frames)} frames, {path.stat().st_size / 1000:.0f} kB")


if __name__ == "__main__":
    main()
