//! Real windows on Xvfb.

use std::process::Command;

use crowdtable::internals::display::{
    Key, Monitor, Window, choose_monitor, has_display, monitors, projector_monitor,
};

use crate::xvfb::{Process, Screen, eventually, on_screen};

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
fn a_server_with_no_other_client_can_be_asked_again_at_once() {
    if on_screen(Some("320x240x24")) {
        assert!((0..20).all(|_| has_display()));
    }
}

#[test]
fn a_chosen_monitor_is_remembered() {
    if on_screen(Some("1440x600x24")) {
        let screen = Screen::connect();
        screen.split_in_two();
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

#[test]
fn the_window_leaves_with_the_projector_and_returns_with_it_under_any_name() {
    if on_screen(Some("1600x600x24")) {
        let screen = Screen::connect();
        screen.split_in_two();
        let _manager = screen.start_window_manager();
        let mut window = Window::projector(None).unwrap();
        let card = test_card(window.size());
        let mut is_shown_on = |monitor: &Monitor| {
            window.show(&card).unwrap();
            screen.shows(&card, monitor)
        };
        let before = projector_monitor(None).unwrap();
        eventually("it is shown", || is_shown_on(&before));
        screen.unplug("HDMI-1");
        let is_visible = || {
            Command::new("xdotool")
                .args(["search", "--onlyvisible", "--name", "crowdtable projector"])
                .status()
                .unwrap()
                .success()
        };
        eventually("it is out of the way", || {
            !is_shown_on(&before) && !is_visible()
        });
        screen.set_monitor("DP-1-2", 800, [800, 600], &[]);
        let after = projector_monitor(Some("DP-1-2")).unwrap();
        eventually("it is back", || is_shown_on(&after));
    }
}

#[test]
fn the_desktop_is_asked_to_keep_the_screen_awake() {
    use rustbus::connection::Timeout::Infinite;
    if on_screen(Some("320x240x24")) {
        let address = std::env::var("DBUS_SESSION_BUS_ADDRESS").unwrap();
        let daemon = Command::new("dbus-daemon")
            .args(["--session", "--nofork", "--address", &address])
            .spawn();
        let (_daemon, mut desktop) = (Process(daemon.expect("install dbus-daemon")), None);
        eventually("the bus is up", || {
            desktop = rustbus::RpcConn::session_conn(Infinite).ok();
            desktop.is_some()
        });
        let mut desktop = desktop.unwrap();
        let mut naming = rustbus::standard_messages::request_name("org.gnome.SessionManager", 0);
        let serial = desktop
            .send_message(&mut naming)
            .unwrap()
            .write_all()
            .unwrap();
        desktop.wait_response(serial, Infinite).unwrap();
        let _window = Window::projector(None).unwrap();
        let call = desktop
            .wait_call(rustbus::connection::Timeout::Duration(
                std::time::Duration::from_secs(60),
            ))
            .unwrap();
        let (program, _, _, flags): (&str, u32, &str, u32) = call.body.parser().get4().unwrap();
        assert_eq!(
            (call.dynheader.member.as_deref(), program, flags),
            (Some("Inhibit"), "crowdtable", 8)
        );
    }
}
