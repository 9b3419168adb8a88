/* Any bytes as the table of an equation of state, and as a star's profile: reading them must end in a status,
 * and any state must be safe to look up. */
#include "io/read/eos_table.h"
#include "io/read/stellar_profile.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    FILE *file = fopen("table", "wb");
    if (file == NULL || fwrite(data, 1, size, file) != size || fclose(file) != 0) {
        abort();
    }
    crk_eos eos = {.kind = CRK_EOS_table, .cavitates = true};
    uint32_t checksum = 0;
    if (crk_read_eos_table("table", (crk_si_units){1, 1}, &eos, &checksum) == CRKSPH_OK) {
        for (int k = -12; k <= 12; ++k) {
            const double density = pow(10, k % 5);
            if (crk_eos_pressure(&eos, density, crk_eos_heat(&eos, density, pow(10, k))) < 0) {
                abort();
            }
            (void)is_off_table(&eos, density, crk_eos_energy(&eos, density, pow(10, k)));
        }
    }
    free((void *)eos.table);
    crk_stellar_profile profile = {0};
    (void)crk_read_stellar_profile("table", (const char *const[]){NULL}, &profile);
    free(profile.rows);
    return 0;
}
