use super::world::World;
use crate::config::{Api, Bytes, Seconds, Settings};
use crate::{Config, Overrides};

fn load(text: &str, flags: &Overrides) -> Result<Settings, String> {
    let world = World::new();
    world.write("x.toml", text);
    Config::load(None, Some(&world.path("x.toml")), flags)
        .map(|it| it.0)
        .map_err(|it| it.to_string())
}

#[test]
fn mistakes_are_refused_with_their_place_or_their_key() {
    for (text, expected) in [
        ("\niteratons = 3", "x.toml:2:1"),
        ("iteratons = 3", "did you mean `iterations`?"),
        ("[training]\nalfa = 1", "unknown setting `alfa`"),
        ("[[generation]]\nmodel = 'm'\nmax_token = 1", "did you mean `max_tokens`?"),
        ("[slurm]\npartiton = 'x'", "did you mean `partition`?"),
        ("[training]\nmin_time_limit = 'soon'", "x.toml:2:"),
        ("[training]\nmin_time_limit = '1ms'", "must be above `training.full_score_time`"),
        ("[training]\nalpha = nan", "`training.alpha` must be from 0 to 1"),
        ("[archive]\ngrid = [0, 4]", "`archive.grid`"),
        ("preset = 'papers'", "no preset `papers`"),
        ("[[generation]]\nmodel = 'm'\nmailbox = 'x'", "exactly one of"),
        (
            "[[generation]]\nmailbox = 'x'\ntemperature = 1.0",
            "`temperature` applies only to a `model`",
        ),
        ("[[generation]]\nbuiltin = ['tun']", "unknown variant `tun`"),
        ("[[repair]]\nbuiltin = ['tune']", "cannot repair"),
        ("[[generation]]\nmodel = 'm'\n[[generation]]\nmodel = 'm'", "give each its own `name`"),
        ("[[generation]]\nmodel = 'm'\nbase_url = 'localhost:1'", "must be a URL"),
        (
            "[[generation]]\nmodel = 'm'\nbase_url = 'http://me:secret@localhost'",
            "may not hold a password",
        ),
        ("[[generation]]\nmodel = 'm'\napi_key_env = 'sk-secret'", "not the key"),
    ] {
        let error = load(text, &Overrides::default()).unwrap_err();
        assert!(error.contains(expected) && !error.contains("secret"), "{error}");
    }
}

#[test]
fn the_paper_preset_has_the_papers_values_under_the_files_and_the_flags() {
    let flags = Overrides { iterations: Some(5), ..Overrides::default() };
    assert_eq!(load("preset = 'paper'", &Overrides::default()).unwrap().iterations, 320);
    let Settings { iterations, repair_attempts, training, archive, prompt, .. } =
        load("preset = 'paper'\niterations = 9\n[archive]\nislands = 2", &flags).unwrap();
    assert_eq!((iterations, repair_attempts, prompt.top_programs), (5, 4, 3));
    assert_eq!((archive.islands, archive.grid, archive.migration_interval), (2, [4, 4], 10));
    assert_eq!((archive.log_bins, archive.best_parent_share), (false, 0.0));
    assert_eq!((training.full_score_time, training.min_time_limit), (Seconds(1.0), Seconds(30.0)));
    assert_eq!(
        (training.alpha, training.ff_time_factor, training.memory_limit),
        (0.25, 1.3, Bytes(8 << 30))
    );
}

#[test]
fn printed_settings_load_as_themselves() {
    let text = "[training]\nmemory_limit = '1500M'\nfull_score_time = '15ms'\n[slurm]\n[[repair]]\ncommand = ['x']";
    let printed = load(text, &Overrides::default()).unwrap().to_toml();
    assert!(printed.contains("\"1500M\"") && printed.contains("\"0.015s\""), "{printed}");
    assert_eq!(load(&printed, &Overrides::default()).unwrap().to_toml(), printed);
}

#[test]
fn a_key_variable_belongs_to_one_server() {
    let source = |text: &str, base_url: Option<&str>| {
        let (models, base_url) = (vec!["new".into()], base_url.map(String::from));
        let source = load(text, &Overrides { models, base_url, ..Overrides::default() })
            .unwrap()
            .generation
            .remove(0);
        (source.endpoint().unwrap().to_string(), source.api(), source.key_variable())
    };
    let (url, api, key) = source("", None);
    assert_eq!(url, "https://openrouter.ai/api/v1/chat/completions");
    assert_eq!((api, key.as_deref()), (Api::OpenRouter, Some("OPENROUTER_API_KEY")));
    assert_eq!(source("", Some("https://api.openai.com/v1/")).2.as_deref(), Some("OPENAI_API_KEY"));
    for url in
        ["http://127.0.0.1:1/v1", "http://openrouter.ai/api/v1", "https://openrouter.ai.example/v1"]
    {
        assert_eq!(source("", Some(url)).2, None);
    }
    let file = "[[generation]]\nmodel = 'old'\nbase_url = 'http://127.0.0.1:1'\napi_key_env = 'K'";
    assert_eq!(
        source(file, None),
        ("http://127.0.0.1:1/chat/completions".into(), Api::Compatible, Some("K".into()))
    );
    assert_eq!(source(file, Some("http://127.0.0.1:2")).2, None);
}

#[test]
fn a_folder_remembers_its_scoring_but_not_its_sources() {
    let world = World::new();
    world.run(0, "training.alpha = 0.5\n[[generation]]\ncommand = ['false']");
    let settings = Config::load(Some(&world.path("run")), None, &Overrides::default()).unwrap().0;
    assert_eq!((settings.training.alpha, settings.generation[0].name()), (0.5, "built-in".into()));
    assert_eq!(settings.training.suite, world.path("train").display().to_string());
}
