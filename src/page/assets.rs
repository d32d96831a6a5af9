//! The pages' own files, which are part of the program.

use super::server::Reply;

type Files = &'static [(&'static str, &'static str)];

macro_rules! files {
    ($($name:literal),*) => { &[$(($name, include_str!(concat!("web/", $name)))),*] };
}

const SHARED: Files = files!(
    "api.js",
    "camera.js",
    "crowd.js",
    "dom.js",
    "figures.js",
    "scenery.js",
    "style.css"
);
pub const EDITOR: Files = files!(
    "editor.html",
    "editor.js",
    "drawing.js",
    "fields.js",
    "inspector.js",
    "items.js",
    "kinds.js",
    "layers.js",
    "measuring.js",
    "naming.js",
    "overlay.js",
    "pointer.js",
    "review.js",
    "start.js",
    "store.js",
    "tools.js"
);
pub const GUEST: Files = files!("guest.html", "guest.js");

/// The first of `own` is what an empty path gives.
pub fn find(own: Files, path: &str) -> Reply {
    let mut all = own.iter().chain(SHARED);
    let Some(&(name, text)) = all.find(|(name, _)| path.is_empty() || *name == path) else {
        return Reply::not_found();
    };
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        _ => "text/javascript; charset=utf-8",
    };
    Reply::of(kind, text)
}
