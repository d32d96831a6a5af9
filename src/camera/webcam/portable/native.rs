//! What macOS and Windows need before a camera is used. Each function does nothing elsewhere.

use std::time::Duration;

use anyhow::{Result, bail};

/// macOS asks the user once, on behalf of the terminal, and sends no frames until they agree.
/// The answer comes on a thread of the system's, so any thread may wait for it.
pub fn ask_permission() -> Result<()> {
    if nokhwa::nokhwa_check() {
        return Ok(());
    }
    let (answer, answered) = crossbeam_channel::bounded(1);
    nokhwa::nokhwa_initialize(move |granted| {
        answer.try_send(granted).ok();
    });
    if answered.recv_timeout(Duration::from_secs(50)) != Ok(true) {
        bail!(
            "macOS does not let this terminal use the camera; allow it in System Settings, \
             Privacy & Security, Camera."
        );
    }
    Ok(())
}

/// nokhwa starts COM on one thread only, and stops it and Media Foundation just before it
/// releases a camera. Both count their starts, so one more of each keeps them running.
pub fn prepare_thread() {
    #[cfg(windows)]
    {
        #[link(name = "ole32")]
        #[link(name = "mfplat")]
        unsafe extern "system" {
            fn CoInitializeEx(reserved: *const std::ffi::c_void, flags: u32) -> i32;
            safe fn MFStartup(version: u32, flags: u32) -> i32;
        }
        // nokhwa fails on a thread that is in any other kind of apartment than its own.
        const SINGLE_THREADED_WITHOUT_DDE: u32 = 0x6;
        const VERSION: u32 = 0x2_0070;
        const WITHOUT_SOCKETS: u32 = 1;
        static STARTED: std::sync::Once = std::sync::Once::new();
        // SAFETY: the reserved pointer must be null.
        unsafe { CoInitializeEx(std::ptr::null(), SINGLE_THREADED_WITHOUT_DDE) };
        STARTED.call_once(|| {
            MFStartup(VERSION, WITHOUT_SOCKETS);
        });
    }
}
