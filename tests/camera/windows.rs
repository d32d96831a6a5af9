//! Real windows on Xvfb. Each test runs again as a child process, which has the display.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use crowdtable::internals::display::{
    Key, Monitor, Window, choose_monitor, has_display, monitors, projector_monitor,
};
use xcb::{randr, x};

const CHILD: &str = "CROWDTABLE_TEST_CHILD";

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        self.0.kill().ok();
        self.0.wait().ok();
    }
}

/// True in the child. In the parent, runs the child and checks that it passed.
fn on_screen(size: Option<&str>) -> bool {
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
    child.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY");
    let _server = size.map(|size| {
        let mut xvfb = Command::new("Xvfb");
        xvfb.args([
            "-displayfd",
            "1",
            "-nolisten",
            "tcp",
            "-noreset",
            "-screen",
            "0",
            size,
        ]);
        let mut server = Process(
            xvfb.stdout(Stdio::piped())
                .stderr(Stdio::null())
                .spawn()
                .expect("install xvfb"),
        );
        let mut number = String::new();
        BufReader::new(server.0.stdout.as_mut().unwrap())
            .read_line(&mut number)
            .unwrap();
        child.env("DISPLAY", format!(":{}", number.trim()));
        server
    });
    let output = child.output().unwrap();
    let passed = String::from_utf8_lossy(&output.stdout).contains("1 passed");
    assert!(passed, "{}", String::from_utf8_lossy(&output.stderr));
    false
}

fn eventually(what: &str, mut condition: impl FnMut() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(20), "never: {what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

struct Screen(xcb::Connection, x::Window);

impl Screen {
    fn connect() -> Self {
        let (connection, _) =
            xcb::Connection::connect_with_extensions(None, &[xcb::Extension::RandR], &[]).unwrap();
        let root = connection.get_setup().roots().next().unwrap().root();
        Self(connection, root)
    }

    fn shows(&self, pixels: &[u32], monitor: &Monitor) -> bool {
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

    fn start_window_manager(&self) -> Process {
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
    fn add_panel(&self, width: u16) {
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
        let (property, data) = (
            self.atom("_NET_WM_WINDOW_TYPE"),
            &[self.atom("_NET_WM_WINDOW_TYPE_DOCK")],
        );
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
    fn split_in_two(&self) {
        let resources = self
            .0
            .send_request(&randr::GetScreenResources { window: self.1 });
        let resources = self.0.wait_for_reply(resources).unwrap();
        for (name, left, width, height, outputs) in [
            ("eDP-1", 0, 640, 480, resources.outputs()),
            ("HDMI-1", 640, 800, 600, &[][..]),
        ] {
            let monitor = randr::MonitorInfoBuf::new(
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
                    monitorinfo: &monitor,
                })
                .unwrap();
        }
    }
}

fn test_card([width, height]: [usize; 2]) -> Vec<u32> {
    (1..=(width * height) as u32).collect()
}

fn xdotool(words: &str) {
    assert!(
        Command::new("xdotool")
            .args(words.split(' '))
            .status()
            .expect("install xdotool")
            .success()
    );
}

#[test]
fn the_projector_fills_a_bare_screen_pixel_for_pixel() {
    if on_screen(Some("800x600x24")) {
        let (screen, mut window) = (Screen::connect(), Window::projector(None).unwrap());
        assert_eq!(window.size(), [800, 600]);
        let (card, monitor) = (test_card(window.size()), monitors().unwrap().remove(0));
        window.show(&card).unwrap();
        eventually("the card is shown", || screen.shows(&card, &monitor));
        assert!(window.show(&card[1..]).is_err());

        xdotool("mousemove 120 45 key r mousedown 1");
        eventually("the button is down", || {
            window.poll();
            window.mouse().left
        });
        window.poll();
        assert_eq!(
            (window.keys_pressed(), window.mouse().at),
            (vec![Key::R], Some([120.0, 45.0]))
        );
    }
}

#[test]
fn under_a_window_manager_it_takes_the_second_monitor_and_covers_the_panel() {
    if on_screen(Some("1440x600x24")) {
        let screen = Screen::connect();
        screen.split_in_two();
        let _manager = screen.start_window_manager();
        screen.add_panel(1440);
        let monitor = projector_monitor(None).unwrap();
        assert_eq!(
            (&*monitor.name, monitor.origin, monitor.size),
            ("HDMI-1", [640, 0], [800, 600])
        );
        let mut projector = Window::projector(None).unwrap();
        let mut operator = Window::titled("operator", [300, 200]).unwrap();
        xdotool(
            "search --sync --onlyvisible --name ^operator$ windowactivate --sync windowsize 400 250",
        );
        let card = test_card(projector.size());
        eventually("both are shown", || {
            operator.show(&test_card(operator.size())).unwrap();
            projector.show(&card).unwrap();
            operator.size() == [400, 250] && screen.shows(&card, &monitor)
        });
    }
}

#[test]
fn a_chosen_monitor_is_remembered() {
    if on_screen(Some("1440x600x24")) {
        Screen::connect().split_in_two();
        assert_eq!(projector_monitor(Some("edp")).unwrap().name, "eDP-1");
        assert_eq!(projector_monitor(None).unwrap().name, "eDP-1");
        let file = dirs::config_dir()
            .unwrap()
            .join("crowdtable/projector.toml");
        projector_monitor(Some("HDMI-1")).unwrap();
        assert_eq!(
            std::fs::read(file).unwrap(),
            std::fs::read(crate::sample("projector.toml")).unwrap()
        );
    }
}

#[test]
fn with_no_display_there_is_one_sentence() {
    if on_screen(None) {
        assert!(!has_display());
        for outcome in [Window::projector(None), Window::titled("demo", [64, 64])] {
            assert!(
                outcome
                    .err()
                    .unwrap()
                    .to_string()
                    .starts_with("There is no display")
            );
        }
    }
}

#[test]
fn the_projector_is_the_monitor_least_like_the_users_own() {
    let monitor = |number, name: &str, built_in, primary| Monitor {
        number,
        name: name.to_owned(),
        size: [1920, 1080],
        origin: [0, 0],
        scale: 1.0,
        built_in,
        primary,
    };
    let all = [
        monitor(1, "eDP-1", true, false),
        monitor(2, "HDMI-1", false, false),
        monitor(3, "DP-1", false, true),
    ];
    let chosen =
        |wanted, remembered| choose_monitor(&all, wanted, remembered).map(|monitor| monitor.number);
    assert_eq!(chosen(None, Some("unplugged")).unwrap(), 2);
    assert_eq!(chosen(None, Some("DP-1")).unwrap(), 3);
    assert_eq!(chosen(Some("dp-1"), None).unwrap(), 3);
    assert_eq!(chosen(Some("1"), Some("DP-1")).unwrap(), 1);
    assert!(
        chosen(Some("4"), None)
            .unwrap_err()
            .to_string()
            .contains("2 (HDMI-1, 1920 × 1080)")
    );
    assert!(
        chosen(Some("DP"), None)
            .unwrap_err()
            .to_string()
            .starts_with("Several")
    );
}
