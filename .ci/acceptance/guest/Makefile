obj-m := testcpu.o testgpu.o
