//! The model's one set of parameters. They were fitted together, so change one only with the
//! validation plots at hand. The letters are those of the equations in this folder's files.

// Speed from the crowd ahead.

/// R: the radius of the patch in which density is judged. Larger reacts earlier and more evenly.
pub const PATCH_M: f32 = 1.0;
/// a: how far ahead that patch's centre is.
pub const PATCH_AHEAD_M: f32 = 0.58;
/// ρ½: the felt density, in people a square metre, that takes away half of what crowding can.
pub const HALF_SPEED_DENSITY: f32 = 2.47;
/// f: the share of free speed that is left in a dense crowd.
pub const SHUFFLE: f32 = 0.12;
/// g: what is added to that share in the face of an oncoming crowd. At 0, doors used both ways lock.
pub const PRESS_ON: f32 = 0.4;
/// ρmax: the density of their own stream at which people stop closing up.
pub const JAM_DENSITY: f32 = 3.6;
/// κ: how much more crowded it feels with an oncoming stream in view.
pub const WARINESS: f32 = 0.5;
/// η: how much more crowded it feels right beside a wall. It lowers a narrow door's capacity.
pub const WALL_WEIGHT: f32 = 1.89;

// Closing up in a merge.

/// μ: how much more density people accept at the full urge. It raises a door's capacity, not a corridor's.
pub const CLOSING_UP: f32 = 1.9;
/// ρfull: the density at which people stop whatever their urge.
pub const PACKED_DENSITY: f32 = 5.8;
/// L: the urge is nearly full where routes meet within this distance.
pub const FUNNEL_M: f32 = 3.39;
/// δ: so much convergence, as a share of that, is only people weaving along.
pub const MERE_WEAVING: f32 = 0.2;
/// The time constant with which the urge grows.
pub const URGE_RISE_S: f32 = 1.3;
/// The time constant with which it fades.
pub const URGE_FADE_S: f32 = 1.08;

// Speed from the person in front.

/// T: the time gap kept to somebody who stands.
pub const TIME_GAP_S: f32 = 0.57;
/// α, 0 to below 1: the share of their speed on which one relies.
pub const TRUST: f32 = 0.49;
/// c: where the gap ends, as a share of the distance at which bodies touch.
pub const CORE: f32 = 1.02;
/// The half width of one's path, as a share of that distance.
pub const PATH: f32 = 0.8;
/// The speed gained on somebody at the very edge of the path, in m/s.
pub const BRUSH_PAST: f32 = 0.57;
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
pub const OVERTAKE: f32 = 0.4;
/// What is added to it for somebody head-on.
pub const DODGE: f32 = 0.38;
/// The gain for leaving the lane of an oncoming stream. It counts once for the whole stream.
pub const CHANGE_LANE: f32 = 0.91;
/// People cross to the right of a stream that is up to this far on their right, so two lanes form.
pub const CROSS_OVER_M: f32 = 1.2;
/// A stream that is this far on their left is out of their way.
pub const LANE_GAP_M: f32 = 0.47;
/// The gain for keeping personal space, which spreads a stream.
pub const KEEP_APART: f32 = 0.2;
/// The depth of that space round the body.
pub const PERSONAL_SPACE_M: f32 = 0.99;
/// The gain for keeping off a wall.
pub const KEEP_OFF_WALL: f32 = 1.0;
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
pub const BRACE: f32 = 0.6;
/// The time constant of turning.
pub const TURN_S: f32 = 0.31;
/// The time constant of speeding up.
pub const SPEED_UP_S: f32 = 0.41;
/// The time constant of slowing for a crowd.
pub const SLOW_DOWN_S: f32 = 0.3;
/// The time constant of stopping for one person, or of hurrying from under a model.
pub const REFLEX_S: f32 = 0.12;
