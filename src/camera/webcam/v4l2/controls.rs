//! A camera's controls, by name.
//!
//! Each is asked for by its number, because `v4l` panics while listing them all if a driver has
//! one of a type that it does not know.

use std::ops::RangeInclusive;

use v4l::control::{Control, Value};
use v4l::{Device, v4l_sys, v4l2};

/// By number, as kernels have renamed them over the years.
const CONTROLS: [(&str, u32); 13] = [
    ("focus_automatic_continuous", v4l_sys::V4L2_CID_FOCUS_AUTO),
    ("focus_absolute", v4l_sys::V4L2_CID_FOCUS_ABSOLUTE),
    ("zoom_absolute", v4l_sys::V4L2_CID_ZOOM_ABSOLUTE),
    ("pan_absolute", v4l_sys::V4L2_CID_PAN_ABSOLUTE),
    ("tilt_absolute", v4l_sys::V4L2_CID_TILT_ABSOLUTE),
    ("auto_exposure", v4l_sys::V4L2_CID_EXPOSURE_AUTO),
    (
        "exposure_dynamic_framerate",
        v4l_sys::V4L2_CID_EXPOSURE_AUTO_PRIORITY,
    ),
    (
        "exposure_time_absolute",
        v4l_sys::V4L2_CID_EXPOSURE_ABSOLUTE,
    ),
    ("exposure", v4l_sys::V4L2_CID_EXPOSURE),
    ("gain_automatic", v4l_sys::V4L2_CID_AUTOGAIN),
    ("gain", v4l_sys::V4L2_CID_GAIN),
    (
        "white_balance_automatic",
        v4l_sys::V4L2_CID_AUTO_WHITE_BALANCE,
    ),
    (
        "white_balance_temperature",
        v4l_sys::V4L2_CID_WHITE_BALANCE_TEMPERATURE,
    ),
];

fn id_of(name: &str) -> Option<u32> {
    let known = CONTROLS.iter().find(|(known, _)| *known == name);
    known.map(|&(_, id)| id)
}

pub fn get(device: &Device, name: &str) -> Option<i64> {
    match device.control(id_of(name)?).ok()?.value {
        Value::Integer(value) => Some(value),
        Value::Boolean(value) => Some(value.into()),
        _ => None,
    }
}

pub fn set(device: &Device, name: &str, value: i64) {
    if let Some(id) = id_of(name) {
        let value = Value::Integer(value);
        device.set_control(Control { id, value }).ok();
    }
}

pub fn range(device: &Device, name: &str) -> Option<RangeInclusive<i64>> {
    // SAFETY: the structure holds only numbers, and is the one that this request fills in.
    let query = unsafe {
        let mut query = v4l_sys::v4l2_queryctrl {
            id: id_of(name)?,
            ..std::mem::zeroed()
        };
        let request = v4l2::vidioc::VIDIOC_QUERYCTRL;
        v4l2::ioctl(device.handle().fd(), request, (&raw mut query).cast()).ok()?;
        query
    };
    Some(query.minimum.into()..=query.maximum.into())
}
