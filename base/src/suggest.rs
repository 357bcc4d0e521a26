//! "Did you mean".

/// Longer names get no suggestion, since comparing them takes quadratic time.
const MAX_NAME_BYTES: usize = 200;

/// The candidate that `name` most likely misspells, if one is close. Case only breaks ties.
pub fn closest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > MAX_NAME_BYTES {
        return None;
    }
    let (lower, tolerance) = (name.to_lowercase(), (name.len() / 3).max(1));
    candidates
        .into_iter()
        .filter(|candidate| *candidate != name && candidate.len().abs_diff(name.len()) <= tolerance)
        .map(|candidate| (strsim::osa_distance(&lower, &candidate.to_lowercase()), candidate))
        .filter(|&(distance, _)| distance <= tolerance && distance < name.len())
        .min_by_key(|&(distance, found)| (distance, strsim::osa_distance(name, found), found))
        .map(|(_, candidate)| candidate)
}

#[cfg(test)]
mod tests {
    use super::closest;

    #[test]
    fn suggests_only_near_names() {
        assert_eq!(closest("atic", ["hall", "attic"]), Some("attic"));
        assert_eq!(closest("opst", ["post", "pre"]), Some("post"));
        assert_eq!(closest("pln", ["Plan", "plan"]), Some("plan"));
        assert_eq!(closest("cellar", ["hall", "attic"]), None);
        assert_eq!(closest("x", ["y"]), None);
    }
}
