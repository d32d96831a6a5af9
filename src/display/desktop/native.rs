//! What minifb does not ask of macOS and Windows. Each function does nothing on the other system.

/// Windows stretches the windows of a program that has not said this before opening one.
pub fn use_physical_pixels() {
    #[cfg(windows)]
    {
        const PER_MONITOR_AWARE_V2: isize = -4;
        windows::SetProcessDpiAwarenessContext(PER_MONITOR_AWARE_V2);
    }
}

/// Windows otherwise ends a wait only every 15.6 ms, which is nearly a whole frame.
pub fn use_fine_timers() {
    #[cfg(windows)]
    windows::timeBeginPeriod(1);
}

/// Until the program ends. Nobody touches the keyboard during a review.
pub fn keep_awake() {
    #[cfg(windows)]
    {
        const CONTINUOUS_DISPLAY_AND_SYSTEM: u32 = 0x8000_0003;
        windows::SetThreadExecutionState(CONTINUOUS_DISPLAY_AND_SYSTEM);
    }
    #[cfg(target_os = "macos")]
    std::process::Command::new("/usr/bin/caffeinate")
        .args(["-d", "-i", "-w", &std::process::id().to_string()])
        .spawn()
        .ok();
}

pub fn keep_on_top(window: &minifb::Window) {
    window.topmost(true);
    // That level is still under the Dock and the menu bar.
    #[cfg(target_os = "macos")]
    // SAFETY: the handle is a live NSWindow, this is the main thread, and `setLevel:` takes one NSInteger.
    unsafe {
        const STATUS_LEVEL: isize = 25;
        let selector = macos::sel_registerName(c"setLevel:".as_ptr());
        macos::objc_msgSend(window.get_window_handle(), selector, STATUS_LEVEL);
    }
}

/// minifb draws outside any autorelease pool, so Metal's objects for each frame could pile up.
pub fn tidily<T>(draw: impl FnOnce() -> T) -> T {
    #[cfg(target_os = "macos")]
    let _pool = macos::Pool::new();
    draw()
}

#[cfg(windows)]
mod windows {
    #[link(name = "user32")]
    #[link(name = "kernel32")]
    #[link(name = "winmm")]
    unsafe extern "system" {
        pub safe fn SetProcessDpiAwarenessContext(context: isize) -> i32;
        pub safe fn SetThreadExecutionState(flags: u32) -> u32;
        pub safe fn timeBeginPeriod(milliseconds: u32) -> u32;
    }
}

#[cfg(target_os = "macos")]
mod macos {
    use std::ffi::{c_char, c_void};

    #[link(name = "objc")]
    unsafe extern "C" {
        pub fn sel_registerName(name: *const c_char) -> *const c_void;
        /// Declared as the one method that it is used for.
        pub fn objc_msgSend(receiver: *mut c_void, selector: *const c_void, level: isize);
        safe fn objc_autoreleasePoolPush() -> *mut c_void;
        fn objc_autoreleasePoolPop(pool: *mut c_void);
    }

    pub struct Pool(*mut c_void);

    impl Pool {
        pub fn new() -> Self {
            Self(objc_autoreleasePoolPush())
        }
    }

    impl Drop for Pool {
        fn drop(&mut self) {
            // SAFETY: this thread pushed the pool, and pops it once.
            unsafe { objc_autoreleasePoolPop(self.0) }
        }
    }
}
