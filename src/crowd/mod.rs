//! People, their routes and their walking.
