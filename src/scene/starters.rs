//! The scenes that a study can start from.

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Starter {
    /// A concourse with trains, gates and shops to place
    Station,
    /// A hall whose visitors wander from stand to stand
    Exhibition,
    /// A full concert hall, with exits to add and barriers to move
    Evacuation,
    /// A museum's foyer, with a ticket desk, a cloakroom and a shop to place
    Foyer,
    /// A station on two levels, with escalators, a stair and a lift to place
    Interchange,
}

impl Starter {
    pub fn name_and_text(self) -> (&'static str, &'static str) {
        match self {
            Self::Station => ("the station", include_str!("../../scenes/station.toml")),
            Self::Foyer => ("the foyer", include_str!("../../scenes/foyer.toml")),
            Self::Interchange => (
                "the interchange",
                include_str!("../../scenes/interchange.toml"),
            ),
            Self::Exhibition => (
                "the exhibition",
                include_str!("../../scenes/exhibition.toml"),
            ),
            Self::Evacuation => (
                "the evacuation",
                include_str!("../../scenes/evacuation.toml"),
            ),
        }
    }
}
