# Any key can be set for one run: ./run snakemake --cores all --config scale=quick

studies:               # from workflow/studies/, or paths of your own YAML files
  - duan_simonato
  - chen_scott
  - duffee_stanton
  - mcmanus_watt
  - bianchi_cesari_panattoni
  - beyond
  - premia
  - lower_bound
  - small_samples
  - robustness
on_request:            # built only when named: ./run snakemake --cores all validation
  - validation
  - explanations       # the side experiments that the scorecard's reasons cite

scale: full            # quick: every rule with few replications, under results/quick and paper/quick
data: bundled          # public: data closer to the papers', downloaded unless found under data_dir
data_dir: null         # a folder to search for data files by name
seed: 1
replications: null     # a number here replaces each experiment's own
chunk_seconds: 20      # the size of a Monte Carlo job; it changes no result

# Your own files in place of a study's data set, such as CRSP's (see docs/reference/data.md):
# datasets:
#   duan_simonato:
#     bills: {files: [fama_tbill.csv], note: "Data: CRSP Fama T-bill file."}
