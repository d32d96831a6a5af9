//! The model's parameters while they are being fitted.
macro_rules! params { ($($n:ident = $v:expr),*) => {
    #[derive(Clone, Copy, Debug)]
    pub struct P { $(pub $n: f32),* }
    static CURRENT: std::sync::RwLock<P> = std::sync::RwLock::new(P { $($n: $v),* });
    pub fn set(name: &str, value: f32) { let mut p = CURRENT.write().unwrap(); match name { $(stringify!($n) => p.$n = value,)* _ => panic!("{name}") } }
}}
params!(
    wall_cost = 1.5,
    jam_cost = 0.7,
    jam_memory = 4.0,
    shoulder = 0.3,
    path = 0.9,
    core = 0.8,
    gap_s = 0.45,
    follow = 0.2,
    creep = 0.3,
    edge = 0.5,
    ahead = 0.5,
    kernel = 1.2,
    against = 0.3,
    bias = 0.08,
    berth = 0.25,
    horizon = 3.0,
    pass = 0.3,
    dodge = 0.6,
    space_m = 0.5,
    space = 0.3,
    sharp = 8.0,
    veer = 1.5,
    turn_s = 0.25,
    half = 1.7,
    cubic = 0.5,
    floor = 0.2,
    start_s = 0.5,
    stiff = 4.0,
    wall_m = 0.3,
    wall = 0.4,
    x1 = 0.0,
    x2 = 0.0,
    x3 = 0.0,
    x4 = 0.0
);
pub fn p() -> P {
    *CURRENT.read().unwrap()
}
