//! The model's one set of parameters. They were fitted together, so change one only with the
//! validation plots at hand. The letters are those of docs/crowd.md.

// Speed from the crowd ahead.

/// R: the radius of the patch in which density is judged. Larger reacts earlier and more evenly.
pub const PATCH_M: f32 = 0.97;
/// a: how far ahead that patch's centre is.
pub const PATCH_AHEAD_M: f32 = 0.22;
/// ρ½: the felt density, in people a square metre, that takes away half of what crowding can.
pub const HALF_SPEED_DENSITY: f32 = 2.0;
/// γ, 0 to 1: the higher, the longer people keep their speed as density rises.
pub const LATE_SLOWING: f32 = 0.91;
/// f: the share of free speed that is left in a dense crowd. It sets a wide door's capacity.
pub const SHUFFLE: f32 = 0.31;
/// ρmax: the density of their own stream at which people stop closing up.
pub const JAM_DENSITY: f32 = 5.2;
/// κ: how much more an oncoming person adds to the felt density.
pub const ONCOMING_WEIGHT: f32 = 1.4;
/// η: how much more crowded it feels right beside a wall. It lowers a narrow door's capacity.
pub const WALL_WEIGHT: f32 = 1.05;

// Speed from the person in front.

/// T: the time gap kept to somebody who stands.
pub const TIME_GAP_S: f32 = 0.58;
/// α, 0 to below 1: the share of their speed on which one relies.
pub const TRUST: f32 = 0.47;
/// c: where the gap ends, as a share of the distance at which bodies touch.
pub const CORE: f32 = 1.0;
/// The half width of one's path, as a share of that distance.
pub const PATH: f32 = 0.8;
/// The speed gained on somebody at the very edge of the path, in m/s.
pub const BRUSH_PAST: f32 = 0.52;
/// The speed at which people edge past somebody head-on, in m/s. At 0, counterflow locks.
pub const EDGE_PAST: f32 = 0.49;
/// 0 to 1: how much of that speed goes to whichever of the two has less far to go.
pub const RIGHT_OF_WAY: f32 = 0.9;

// Steering. Gains are tangents of the angle turned, for each person or wall.

/// H: encounters later than this are ignored.
pub const HORIZON_S: f32 = 2.4;
/// b: the room that people like between two bodies as they pass.
pub const BERTH_M: f32 = 0.48;
/// β: oncoming people seem this much farther left, so that both turn right.
pub const KEEP_RIGHT_M: f32 = 0.1;
/// The gain for overtaking.
pub const OVERTAKE: f32 = 0.09;
/// What is added to it for somebody head-on.
pub const DODGE: f32 = 0.38;
/// The gain for leaving an oncoming file, which widens lanes.
pub const LEAVE_FILE: f32 = 0.11;
/// The half width of such a file.
pub const FILE_M: f32 = 0.82;
/// The gain for keeping personal space, which spreads a stream.
pub const KEEP_APART: f32 = 0.29;
/// The depth of that space round the body.
pub const PERSONAL_SPACE_M: f32 = 0.39;
/// The gain for keeping off a wall.
pub const KEEP_OFF_WALL: f32 = 0.98;
/// How far from the body a wall is felt.
pub const WALL_SPACE_M: f32 = 0.29;
/// The tangent of the largest angle between heading and route.
pub const MOST_VEER: f32 = 1.42;

// Bodies and reactions.

/// σ: how much nearer two people get by turning their shoulders to pass head-on.
pub const SHOULDER_TURN: f32 = 0.17;
/// k: the speed at which an overlap is undone, in m/s a metre. Above about 7, jams tremble.
pub const STIFFNESS: f32 = 5.0;
/// 0 to 1: the share of a push from behind that people resist.
pub const BRACE: f32 = 0.44;
/// The time constant of turning.
pub const TURN_S: f32 = 0.31;
/// The time constant of speeding up.
pub const SPEED_UP_S: f32 = 0.54;
/// The time constant of slowing for a crowd.
pub const SLOW_DOWN_S: f32 = 0.3;
/// The time constant of stopping for one person, or of hurrying from under a model.
pub const REFLEX_S: f32 = 0.12;
