//! Bevy and winit tell of a missing display or driver only by panicking. This puts that into plain words.

use std::io::{self, Write};
use std::panic;

const NO_WINDOW: &str = "`pyrotwin preview` needs no window.";

/// A line for the terminal, which may have gone.
pub(super) fn tell(kind: &str, message: &str) {
    let message = message.replace(|letter: char| letter.is_control() && letter != '\n', " ");
    let _ = writeln!(io::stderr(), "{kind}: {message}");
}

fn explanation(message: &str) -> Option<String> {
    let has = |words: &str| message.contains(words);
    if has("could not be loaded") || has("cannot open shared object") || has("LibraryOpenError") {
        let packages = "libxkbcommon-x11-0, libxcursor1, libxi6 and libxrandr2";
        Some(format!(
            "a library that the window needs is missing. On Debian or Ubuntu, install {packages}. {NO_WINDOW}\n({message})"
        ))
    } else if has("Failed to build event loop") {
        Some(format!(
            "there is no display to open a window on. Run the studio on a desktop, or set DISPLAY, or use `xvfb-run`. {NO_WINDOW}"
        ))
    } else if has("Unable to find a GPU") || has("Failed to create wgpu surface") {
        let cure = "Install the one for your graphics card; on Debian or Ubuntu, mesa-vulkan-drivers also works without a card";
        Some(format!("no graphics driver for Vulkan, Metal or DirectX 12 was found. {cure}. {NO_WINDOW}"))
    } else {
        None
    }
}

/// These all come before anything has been opened or connected, so there is nothing to lose by leaving.
pub(super) fn explain_panics() {
    let usual = panic::take_hook();
    panic::set_hook(Box::new(move |panic| match panic.payload_as_str().and_then(explanation) {
        Some(explanation) => {
            tell("error", &explanation);
            std::process::exit(1)
        }
        None => usual(panic),
    }));
}
