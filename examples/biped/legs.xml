<!-- Right leg first, with the left's axes mirrored. Joints share bodies, and the soles lie on their sides. -->
<mujocoinclude>
  <body name="thigh_r" pos="0.08 0 -0.09">
    <joint name="HR_R" axis="0 0 1" range="-40 40"/>
    <joint name="HAA_R" axis="0 -1 0" range="-30 30"/>
    <joint name="HFE_R" axis="1 0 0" range="-40 110"/>
    <geom type="capsule" size="0.045" fromto="0 0 0 0 0 -0.3" mass="4"/>
    <body name="shin_r" pos="0 0 -0.3">
      <joint name="KFE_R" axis="1 0 0" range="-130 0"/>
      <geom type="capsule" size="0.035" fromto="0 0 0 0 0 -0.28" mass="2.2"/>
      <geom class="paint" type="cylinder" size="0.05 0.05" euler="0 90 0"/>
      <body name="foot_r" pos="0 0 -0.3">
        <joint name="AFE_R" axis="1 0 0" range="-55 55"/>
        <joint name="AAA_R" axis="0 -1 0" range="-30 30"/>
        <geom name="heel_r" size="0.035" pos="0 -0.01 -0.02" mass="0.3"/>
        <geom name="pad_r" type="box" size="0.012 0.11 0.05" pos="0 0.02 -0.048" euler="0 90 0" mass="0.5"/>
      </body>
    </body>
  </body>
  <body name="thigh_l" pos="-0.08 0 -0.09">
    <joint name="HR_L" axis="0 0 -1" range="-40 40"/>
    <joint name="HAA_L" axis="0 1 0" range="-30 30"/>
    <joint name="HFE_L" axis="-1 0 0" range="-110 40"/>
    <geom type="capsule" size="0.045" fromto="0 0 0 0 0 -0.3" mass="4"/>
    <body name="shin_l" pos="0 0 -0.3">
      <joint name="KFE_L" axis="-1 0 0" range="0 130"/>
      <geom type="capsule" size="0.035" fromto="0 0 0 0 0 -0.28" mass="2.2"/>
      <geom class="paint" type="cylinder" size="0.05 0.05" euler="0 90 0"/>
      <body name="foot_l" pos="0 0 -0.3">
        <joint name="AFE_L" axis="-1 0 0" range="-55 55"/>
        <joint name="AAA_L" axis="0 1 0" range="-30 30"/>
        <geom name="heel_l" size="0.035" pos="0 -0.01 -0.02" mass="0.3"/>
        <geom name="pad_l" type="box" size="0.012 0.11 0.05" pos="0 0.02 -0.048" euler="0 90 0" mass="0.5"/>
      </body>
    </body>
  </body>
</mujocoinclude>
