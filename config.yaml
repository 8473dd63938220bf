# The study files that `snakemake --cores N` builds.
studies:
  - data/cauchemez-2009/cauchemez-2009.yaml
  - data/gordon-2018/gordon-2018.yaml
  - data/petrie-2017/petrie-2017.yaml
  - data/dahlgren-2021/dahlgren-2021.yaml
  - data/van-boven-2007/van-boven-2007.yaml
  - data/tecumseh/tecumseh.yaml
  # Real data, which are downloaded on first use:
  # - data/hong-kong/hong-kong.yaml
  # - data/hong-kong-npi/hong-kong-npi.yaml
  # - data/matsumoto/matsumoto.yaml
  # - data/matsumoto-mixing/matsumoto-mixing.yaml
  # - data/bnei-brak/bnei-brak.yaml
  # - data/uk-2020/uk-2020.yaml

# The output folder.
results: results

# A folder that holds copies of the files that studies name by URL.
mirror: null

# Defaults for every study's `sampling` section.
sampling: {}
