//! A screen to test on. A test runs again as a child process, which has the display.

use std::process::{Command, Stdio};

use crowdtable::internals::display::Monitor;
use xcb::{randr, x};

#[path = "../support/xvfb.rs"]
mod server;

use server::Xvfb;
pub use server::{Process, eventually};

const CHILD: &str = "CROWDTABLE_TEST_CHILD";

/// True in the child. In the parent, runs the child and checks that it passed.
pub fn on_screen(size: Option<&str>) -> bool {
    if std::env::var_os(CHILD).is_some() {
        return true;
    }
    let config = tempfile::tempdir().unwrap();
    let mut child = Command::new(std::env::current_exe().unwrap());
    child.args([
        "--exact",
        std::thread::current().name().unwrap(),
        "--nocapture",
    ]);
    child.env(CHILD, "1").env("XDG_CONFIG_HOME", config.path());
    child.env(
        "DBUS_SESSION_BUS_ADDRESS",
        format!("unix:path={}/bus", config.path().display()),
    );
    child.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let _server = size.map(|size| {
        let server = Xvfb::start(size, config.path());
        child.env("DISPLAY", &server.display);
        server
    });
    let output = child.output().unwrap();
    let passed = String::from_utf8_lossy(&output.stdout).contains("1 passed");
    assert!(passed, "{}", String::from_utf8_lossy(&output.stderr));
    false
}

pub struct Screen(xcb::Connection, x::Window);

impl Screen {
    pub fn connect() -> Self {
        let (connection, _) =
            xcb::Connection::connect_with_extensions(None, &[xcb::Extension::RandR], &[]).unwrap();
        let root = connection.get_setup().roots().next().unwrap().root();
        Self(connection, root)
    }

    pub fn shows(&self, pixels: &[u32], monitor: &Monitor) -> bool {
        let reply = self.0.wait_for_reply(self.0.send_request(&x::GetImage {
            format: x::ImageFormat::ZPixmap,
            drawable: x::Drawable::Window(self.1),
            x: monitor.origin[0] as i16,
            y: monitor.origin[1] as i16,
            width: monitor.size[0] as u16,
            height: monitor.size[1] as u16,
            plane_mask: 0xFF_FFFF,
        }));
        reply.unwrap().data() == bytemuck::cast_slice::<u32, u8>(pixels)
    }

    fn atom(&self, name: &str) -> x::Atom {
        let request = x::InternAtom {
            only_if_exists: false,
            name: name.as_bytes(),
        };
        self.0
            .wait_for_reply(self.0.send_request(&request))
            .unwrap()
            .atom()
    }

    pub fn start_window_manager(&self) -> Process {
        let folder = tempfile::tempdir().unwrap();
        let ready = folder.path().join("ready");
        let mut openbox = Command::new("openbox");
        openbox.args([
            "--sm-disable",
            "--startup",
            &format!("touch {}", ready.display()),
        ]);
        let manager = Process(
            openbox
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .expect("install openbox"),
        );
        eventually("openbox starts", || ready.exists());
        manager
    }

    /// A bar across the top, with room kept for it.
    pub fn add_panel(&self, width: u16) {
        let window = self.0.generate_id();
        self.0.send_request(&x::CreateWindow {
            depth: 0,
            wid: window,
            parent: self.1,
            x: 0,
            y: 0,
            width,
            height: 30,
            border_width: 0,
            class: x::WindowClass::InputOutput,
            visual: 0,
            value_list: &[x::Cw::BackPixel(0xFF_FFFF)],
        });
        let mode = x::PropMode::Replace;
        let property = self.atom("_NET_WM_WINDOW_TYPE");
        let data = &[self.atom("_NET_WM_WINDOW_TYPE_DOCK")];
        self.0.send_request(&x::ChangeProperty {
            mode,
            window,
            property,
            r#type: x::ATOM_ATOM,
            data,
        });
        let (property, data) = (self.atom("_NET_WM_STRUT"), &[0_u32, 0, 30, 0]);
        self.0.send_request(&x::ChangeProperty {
            mode,
            window,
            property,
            r#type: x::ATOM_CARDINAL,
            data,
        });
        self.0
            .send_and_check_request(&x::MapWindow { window })
            .unwrap();
    }

    /// A laptop's screen of 640 × 480, and a projector of 800 × 600 to its right.
    pub fn split_in_two(&self) {
        let resources = self
            .0
            .send_request(&randr::GetScreenResources { window: self.1 });
        let resources = self.0.wait_for_reply(resources).unwrap();
        self.set_monitor("eDP-1", 0, [640, 480], resources.outputs());
        self.set_monitor("HDMI-1", 640, [800, 600], &[]);
    }

    pub fn set_monitor(
        &self,
        name: &str,
        left: i16,
        [width, height]: [u16; 2],
        outputs: &[randr::Output],
    ) {
        let monitorinfo = &randr::MonitorInfoBuf::new(
            self.atom(name),
            left == 0,
            false,
            left,
            0,
            width,
            height,
            300,
            200,
            outputs,
        );
        self.0
            .send_and_check_request(&randr::SetMonitor {
                window: self.1,
                monitorinfo,
            })
            .unwrap();
    }

    pub fn unplug(&self, name: &str) {
        self.0
            .send_and_check_request(&randr::DeleteMonitor {
                window: self.1,
                name: self.atom(name),
            })
            .unwrap();
    }
}
