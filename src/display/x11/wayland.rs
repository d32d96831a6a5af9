//! What XWayland does not tell: how many pixels the monitors really have.

use wayland_client::protocol::{wl_output, wl_registry};
use wayland_client::{Connection, Dispatch, QueueHandle, WEnum};

use crate::display::Monitor;

/// Whether this is a Wayland desktop.
pub fn is_in_use() -> bool {
    std::env::var_os("WAYLAND_DISPLAY").is_some_and(|name| !name.is_empty())
}

/// A sentence with the mend, if the desktop stretches what is drawn for this monitor.
pub fn scaling_fault(monitor: &Monitor) -> Option<String> {
    let sizes = is_in_use().then(real_sizes)??;
    let [width, height] = monitor.size;
    let is_true = sizes
        .iter()
        .any(|size| [[width, height], [height, width]].contains(size));
    (!is_true && !sizes.is_empty()).then(|| {
        format!("The desktop scales monitor {monitor}, which blurs the picture; set its scale to 100 % in the display settings, then calibrate.")
    })
}

fn real_sizes() -> Option<Vec<[usize; 2]>> {
    let connection = Connection::connect_to_env().ok()?;
    let (mut queue, mut modes) = (connection.new_event_queue(), Modes::default());
    connection.display().get_registry(&queue.handle(), ());
    // The first brings the outputs, and the second their modes.
    queue.roundtrip(&mut modes).ok()?;
    queue.roundtrip(&mut modes).ok()?;
    Some(modes.0)
}

#[derive(Default)]
struct Modes(Vec<[usize; 2]>);

impl Dispatch<wl_registry::WlRegistry, ()> for Modes {
    fn event(
        _: &mut Self,
        registry: &wl_registry::WlRegistry,
        event: wl_registry::Event,
        _: &(),
        _: &Connection,
        queue: &QueueHandle<Self>,
    ) {
        if let wl_registry::Event::Global {
            name, interface, ..
        } = event
            && interface == "wl_output"
        {
            registry.bind::<wl_output::WlOutput, _, _>(name, 1, queue, ());
        }
    }
}

impl Dispatch<wl_output::WlOutput, ()> for Modes {
    fn event(
        modes: &mut Self,
        _: &wl_output::WlOutput,
        event: wl_output::Event,
        _: &(),
        _: &Connection,
        _: &QueueHandle<Self>,
    ) {
        if let wl_output::Event::Mode {
            flags: WEnum::Value(flags),
            width,
            height,
            ..
        } = event
            && flags.contains(wl_output::Mode::Current)
        {
            modes.0.push([width, height].map(|pixels| pixels as usize));
        }
    }
}
