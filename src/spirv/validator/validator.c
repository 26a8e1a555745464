/* Runs the validator of SPIRV-Tools. */
#include "validator.h"

#include <spirv-tools/libspirv.h>
#include <stdio.h>

__attribute__((visibility("default"))) validator_function scoria_validate;

bool scoria_validate(const uint32_t *words, size_t word_count, char *reason, size_t reason_bytes)
{
    spv_context context = spvContextCreate(SPV_ENV_VULKAN_1_3);
    spv_validator_options options = spvValidatorOptionsCreate();
    spv_diagnostic diagnostic = NULL;

    spvValidatorOptionsSetScalarBlockLayout(options, true);
    spvValidatorOptionsSetWorkgroupScalarBlockLayout(options, true);
    spvValidatorOptionsSetAllowLocalSizeId(options, true);

    spv_result_t result =
        spvValidateWithOptions(context, options, &(spv_const_binary_t){words, word_count}, &diagnostic);

    if (result != SPV_SUCCESS)
        (void)snprintf(reason, reason_bytes, "%s", diagnostic ? diagnostic->error : "it gives no reason");
    spvDiagnosticDestroy(diagnostic);
    spvValidatorOptionsDestroy(options);
    spvContextDestroy(context);
    return result == SPV_SUCCESS;
}
