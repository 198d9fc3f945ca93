# A cluster of your own Linux machines, over SSH. Each needs rsync, and the same Python (3.11 or later) with venv.
# Put in your addresses, user and key, then from the top of this checkout: `ray up cluster_lab.yaml`.
# docs/cluster.md has the steps and the risks.
cluster_name: raytune-meta-lab

provider:
  type: local
  head_ip: 192.0.2.11
  worker_ips: [192.0.2.12, 192.0.2.13]
auth:
  ssh_user: YOUR_USER
  ssh_private_key: ~/.ssh/raytune_meta_lab  # Ray copies this key to the head: make one for the cluster alone

# Only what installs this checkout. Your own algorithms and problems travel with each sweep.
file_mounts:
  ~/raytune_meta_upload: ./raytune_meta
  ~/raytune_meta_source/sweeps: ./sweeps
  ~/raytune_meta_source/pyproject.toml: ./pyproject.toml
  ~/raytune_meta_source/README.md: ./README.md
  ~/raytune_meta_source/LICENSE: ./LICENSE
rsync_exclude: ["**/__pycache__"]
cluster_synced_files: [~/raytune_meta_versions.txt]  # so that the workers get the head's libraries

setup_commands:
  - test -d ~/raytune_meta_venv || python3 -m venv ~/raytune_meta_venv
  # `ray down` looks for `ray` on the PATH. At its end, this hides none of your own programs.
  - grep -qs raytune_meta_venv ~/.bashrc || echo 'export PATH=$PATH:~/raytune_meta_venv/bin' >> ~/.bashrc
head_setup_commands:
  # Ray's rsync never deletes, and a module that the checkout has dropped must not stay on a node. So the head packs
  # each upload into one archive, leaving nothing else in the folder, and every node replaces its package from that.
  - &pack >-
    cd ~/raytune_meta_upload && if test -e __init__.py; then
    rm -f package.tar && tar -cf ../raytune_meta_upload.tar . &&
    find . -mindepth 1 -delete && mv ../raytune_meta_upload.tar package.tar; fi
  - &unpack >-
    cd ~/raytune_meta_source && if ! cmp -s ~/raytune_meta_upload/package.tar package.tar; then
    rm -rf raytune_meta && mkdir raytune_meta && tar -xf ~/raytune_meta_upload/package.tar -C raytune_meta &&
    cp ~/raytune_meta_upload/package.tar .; fi
  # Add to this line the packages that your own code imports.
  - ~/raytune_meta_venv/bin/pip install -q -e ~/raytune_meta_source
  - ~/raytune_meta_venv/bin/pip freeze --exclude-editable > ~/raytune_meta_versions.txt
worker_setup_commands:  # if the machines share their home folder, the head's install serves all: make this []
  - *unpack
  - ~/raytune_meta_venv/bin/pip install -q -e ~/raytune_meta_source -r ~/raytune_meta_versions.txt

# `ray stop` ends every Ray process of yours on the machine. Add --num-cpus=N to `ray start` to leave cores free.
# With Ray's newer autoscaler, only one of these workers would join.
head_start_ray_commands:
  - ~/raytune_meta_venv/bin/ray stop
  - *pack  # `ray up --restart-only` uploads too, but skips the set-up
  - *unpack
  - >-
    . ~/raytune_meta_venv/bin/activate; export GRPC_ENABLE_FORK_SUPPORT=0;
    RAY_enable_autoscaler_v2=0 ray start --head --port=6379 --dashboard-host=127.0.0.1 --disable-usage-stats
    --autoscaling-config=~/ray_bootstrap_config.yaml
worker_start_ray_commands:
  - ~/raytune_meta_venv/bin/ray stop
  - . ~/raytune_meta_venv/bin/activate; ray start --address=$RAY_HEAD_IP:6379
