//! Asks the desktop not to blank the screen. Under Wayland, X11's own screen saver has no say.

use std::time::Duration;

use rustbus::connection::Timeout;
use rustbus::{MessageBuilder, MessageType, RpcConn};

const PATIENCE: Timeout = Timeout::Duration(Duration::from_millis(500));
const REASON: &str = "A review is on the table";
/// GNOME's flag for the session's going idle.
const IDLE: u32 = 8;

/// The screen stays awake while this lasts, and no longer, even if the program is killed.
pub struct Inhibitor {
    _bus: RpcConn,
}

impl Inhibitor {
    /// `None` if no desktop has agreed.
    pub fn new() -> Option<Self> {
        let mut bus = RpcConn::session_conn(PATIENCE).ok()?;
        let inhibit = |service: &str| {
            let path = format!("/{}", service.replace('.', "/"));
            let call = MessageBuilder::new().call("Inhibit").on(path);
            call.with_interface(service).at(service).build()
        };
        let mut standard = inhibit("org.freedesktop.ScreenSaver");
        standard.body.push_param2("crowdtable", REASON).ok()?;
        let mut gnome = inhibit("org.gnome.SessionManager");
        gnome
            .body
            .push_param4("crowdtable", 0_u32, REASON, IDLE)
            .ok()?;
        let has_agreed = [standard, gnome].iter_mut().any(|call| {
            let serial = (bus.send_message(call).ok()).and_then(|sending| {
                sending
                    .write_all()
                    .map_err(|(unsent, _)| unsent.force_finish())
                    .ok()
            });
            let reply = serial.and_then(|serial| bus.wait_response(serial, PATIENCE).ok());
            reply.is_some_and(|reply| reply.typ == MessageType::Reply)
        });
        has_agreed.then_some(Self { _bus: bus })
    }
}
