# Deploys the flows to a work pool whose workers have windsieve installed:
#   prefect work-pool create windsieve --type process
#   WINDSIEVE_WORKSPACE=/srv/windsieve prefect deploy --all
#   prefect worker start --pool windsieve
name: windsieve

# The workers run the installed package, so there is no code to fetch.
pull:
  - prefect.deployments.steps.set_working_directory:
      directory: "{{ $WINDSIEVE_WORKSPACE }}"

deployments:
  - name: fleet
    description: Ingests the inbox and cleans every stale day of every turbine.
    entrypoint: windsieve.flows.nightly.nightly
    parameters:
      workspace: "{{ $WINDSIEVE_WORKSPACE }}"
    # To spread the work, give each turbine a schedule with its own slug and
    # `parameters: {turbine: WT07}`, and raise the limit.
    schedules:
      - slug: fleet
        cron: "0 2 * * *"
        timezone: UTC
    concurrency_limit: 1
    tags: [windsieve]
    work_pool:
      name: windsieve

  - name: fleet
    description: Ingests archives and cleans a range of days. Run it from the UI.
    entrypoint: windsieve.flows.backfill.backfill
    parameters:
      workspace: "{{ $WINDSIEVE_WORKSPACE }}"
    concurrency_limit: 1
    tags: [windsieve]
    work_pool:
      name: windsieve
