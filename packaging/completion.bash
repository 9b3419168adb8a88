# Completion for crksph in bash, and in zsh after: autoload -U +X bashcompinit && bashcompinit

_crksph() {
    local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} choices=
    if [ "$COMP_CWORD" -eq 1 ]; then
        choices="run resume verify bodies plot figure problems bench check report info --help --version"
    elif [[ $word == -* ]]; then
        case ${COMP_WORDS[1]} in
        run) choices="--set --backend --threads --output --overwrite --dry-run" ;;
        resume) choices="--set --backend --threads" ;;
        check) choices="--only --quick --set" ;;
        report) choices="--output --only --seconds --quick --set --twice --mark" ;;
        verify) choices="--csv" ;;
        bodies) choices="--fallback" ;;
        plot) choices="--field --log --range --axis --at --project --box --size --output" ;;
        figure)
            choices="--field --log --range --weight --unit --length-unit --time-unit --title --inches --dpi --fps --axis --at"
            choices+=" --project --box --size --cmap --profile --bins --log-bins --centre --wrap --exact --fallback"
            ;;
        bench) choices="--backend --preset --pair-work --precision --workload --size --steps --repeats --threads --set --output" ;;
        esac
        choices+=" --help"
    else
        case $previous in
        --backend) choices="auto cuda gpu cpu" ;;
        --pair-work) choices="recompute store fused" ;;
        --precision) choices="mixed double" ;;
        --workload) choices="uniform sedov clump blast" ;;
        --axis) choices="x y z" ;;
        --field) choices="density pressure internal_energy speed velocity_x velocity_y velocity_z mass smoothing_length support material id rho P u vx vy vz m h" ;;
        run) choices="$("$1" problems 2>/dev/null | cut -d ' ' -f 1) $(compgen -f -X '!*.yml' -- "$word")" ;;
        problems) choices=$("$1" problems 2>/dev/null | cut -d ' ' -f 1) ;;
        esac
    fi
    # shellcheck disable=SC2207 # zsh has no mapfile
    COMPREPLY=($(compgen -W "$choices" -- "$word"))
}

# Where there is no choice to offer, the shell offers files.
complete -o default -F _crksph crksph
