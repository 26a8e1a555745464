/* Gives equal programs one code. Pipelines often differ only in what a kernel does not depend on, and then pay together
 * for one compile. */
#include "share.h"

#include "dump.h"

static struct tier_fingerprint fingerprint_of(const struct ir_program *program)
{
    return (struct tier_fingerprint){
        .steps = hash_bytes(program->steps, program->step_count * sizeof(*program->steps)),
        .locals = hash_bytes(program->locals, program->local_count * sizeof(*program->locals)),
        .step_count = program->step_count,
        .frame_bytes = program->frame_bytes,
    };
}

struct tier_code *tier_code_share(struct tier *tier, struct ir_program *program, const char *name)
{
    /* Each name is promised its own files. */
    if (tier_dump_is_wanted())
        return tier_code_create(tier, program, name);

    const struct tier_fingerprint fingerprint = fingerprint_of(program);

    pthread_mutex_lock(&tier->share_lock);

    struct tier_code *code = map_find(&tier->shared, &fingerprint, sizeof(fingerprint));

    if (code) {
        ir_program_destroy(program);
        code->share_count++;
    } else {
        code = tier_code_create(tier, program, name);
        if (code && map_insert(&tier->shared, &fingerprint, sizeof(fingerprint), code)) {
            code->fingerprint = fingerprint;
            code->share_count = 1;
        }
    }
    pthread_mutex_unlock(&tier->share_lock);
    return code;
}

bool tier_code_unshare(struct tier_code *code)
{
    struct tier *tier = code->tier;

    pthread_mutex_lock(&tier->share_lock);

    bool was_last = code->share_count <= 1;

    if (code->share_count && --code->share_count == 0)
        map_remove(&tier->shared, &code->fingerprint, sizeof(code->fingerprint));
    pthread_mutex_unlock(&tier->share_lock);
    return was_last;
}
