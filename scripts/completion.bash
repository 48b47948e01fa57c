# shellcheck shell=bash
# Bash completion for eac-gpu and eac-gpu-mpi.

_eac_gpu() {
    local options="--all --batch --benchmark --boxes --check --decode --device --dot --erase --eval
        --help --infer-boxes --json --lang --list-devices --max-memory --max-output --max-steps
        --output --print --profile --progress --repl --self-test --skip --stats --strict --threads
        --timeout --trace --type --version --workload"
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} choices
    # Bash splits --lang=eac into three words.
    if [[ $word == = ]]; then
        word=""
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}
    fi

    COMPREPLY=()
    case $option in
    --lang) choices="eac fmc lam lambda ult ac elsa eatt" ;;
    --print) choices=eac ;;
    --device) choices="auto cpu 0 cuda:0 opencl:0" ;;
    -x | --eval | --max-* | --skip | --threads | --timeout | --workload) return ;;
    *)
        if [[ $word != -* ]]; then
            compopt -o default 2>/dev/null
            return 0
        fi
        choices=$options
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _eac_gpu eac-gpu eac-gpu-mpi
