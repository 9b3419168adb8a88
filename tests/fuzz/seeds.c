/* Writes a binary file of each kind into the working directory, for the fuzzer to start from. */
#include "binary_files.h"

#include <stdio.h>

int main(void)
{
    crk_particle_set gas = disordered_gas(3, 2, 1);
    for (int k = 0; k < 16; ++k) {
        char name[16];
        (void)snprintf(name, sizeof name, "binary_%d", k);
        (k < 8 ? write_gadget : write_tipsy)(name, &gas,
                                             (binary_style){.labelled = k % 2,
                                                            .big_endian = k / 2 % 2,
                                                            .in_double = k / 4 % 2,
                                                            .end = 8,
                                                            .others = k % 3});
    }
    crk_particle_set_free(&gas);
    return 0;
}
