//! Making a window fill one monitor, with a window manager or without.

use std::time::{Duration, Instant};

use tracing::warn;
use xcb::{Xid, x};

use super::Server;
use crate::display::Monitor;

/// Whether the desktop has let it. `None` if the server has gone.
pub fn fill(server: &Server, window: x::Window, monitor: &Monitor) -> Option<bool> {
    let connection = &server.connection;
    let ([left, top], [width, height]) = (monitor.origin, monitor.size.map(|length| length as u32));
    // minifb's hints forbid resizing, for which some window managers refuse full screen. These
    // say only that the user chose the place and the size.
    let mut hints = [0_u32; 18];
    hints[..5].copy_from_slice(&[0b11, left as u32, top as u32, width, height]);
    connection.send_request(&x::ChangeProperty {
        mode: x::PropMode::Replace,
        window,
        property: x::ATOM_WM_NORMAL_HINTS,
        r#type: x::ATOM_WM_SIZE_HINTS,
        data: &hints,
    });
    connection.send_request(&x::ConfigureWindow {
        window,
        value_list: &[
            x::ConfigWindow::X(left),
            x::ConfigWindow::Y(top),
            x::ConfigWindow::Width(width),
            x::ConfigWindow::Height(height),
        ],
    });
    const ADD: u32 = 1;
    const FROM_APPLICATION: u32 = 1;
    let index = monitor.number as u32 - 1;
    let edges = [index, index, index, index, FROM_APPLICATION];
    tell_manager(server, window, "_NET_WM_FULLSCREEN_MONITORS", edges)?;
    let full = atom(server, "_NET_WM_STATE_FULLSCREEN")?.resource_id();
    // Without this it sinks below the panels when another window has the keyboard.
    let above = atom(server, "_NET_WM_STATE_ABOVE")?.resource_id();
    tell_manager(
        server,
        window,
        "_NET_WM_STATE",
        [ADD, full, above, FROM_APPLICATION, 0],
    )?;

    let asked = Instant::now();
    while place_of(server, window)? != (monitor.origin, monitor.size) {
        if asked.elapsed() > Duration::from_secs(2) {
            warn!(
                "The desktop has not let the window fill monitor {monitor}; move it there and make it full screen."
            );
            return Some(false);
        }
        std::thread::sleep(Duration::from_millis(10));
    }
    Some(true)
}

fn atom(server: &Server, name: &str) -> Option<x::Atom> {
    let request = x::InternAtom {
        only_if_exists: false,
        name: name.as_bytes(),
    };
    Some(server.ask(&request)?.atom())
}

fn tell_manager(server: &Server, window: x::Window, subject: &str, data: [u32; 5]) -> Option<()> {
    let data = x::ClientMessageData::Data32(data);
    server.connection.send_request(&x::SendEvent {
        propagate: false,
        destination: x::SendEventDest::Window(server.root),
        event_mask: x::EventMask::SUBSTRUCTURE_NOTIFY | x::EventMask::SUBSTRUCTURE_REDIRECT,
        event: &x::ClientMessageEvent::new(window, atom(server, subject)?, data),
    });
    Some(())
}

pub fn place_of(server: &Server, window: x::Window) -> Option<([i32; 2], [usize; 2])> {
    let drawable = x::Drawable::Window(window);
    let shape = server.ask(&x::GetGeometry { drawable })?;
    let corner = server.ask(&x::TranslateCoordinates {
        src_window: window,
        dst_window: server.root,
        src_x: 0,
        src_y: 0,
    })?;
    Some((
        [corner.dst_x(), corner.dst_y()].map(i32::from),
        [shape.width(), shape.height()].map(usize::from),
    ))
}
