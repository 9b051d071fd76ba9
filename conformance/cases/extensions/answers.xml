<!-- Queries that work an answer out: configured structures, impact, design space and appearance. -->
<cases point="Extensions" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
  <case name="Configured_structure_query keeps the usages whose conditions hold">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Configured_structure_query">
        <Date>2024-10-01</Date><Serial_number>T-12</Serial_number><Lot>L-3</Lot>
        <Product_configuration>CARGO-FAMILY</Product_configuration><Specification>HEAVY-DUTY</Specification>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER, WHEEL, HUB, SPOKE, 6001</values>
  </case>

  <case name="Configured_structure_query leaves out a usage whose condition fails, and all below it">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Configured_structure_query">
        <Date>2024-06-02</Date>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER, WHEEL, HUB, SPOKE</values>
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Configured_structure_query">
        <Serial_number>T-008</Serial_number>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER, WHEEL, SPOKE</values>
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Configured_structure_query">
        <Lot>L-4</Lot>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER, WHEEL, HUB, 6001</values>
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Configured_structure_query">
        <Product_configuration>CARGO-COURIER</Product_configuration>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER, WHEEL</values>
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Configured_structure_query">
        <Specification>ASSISTED</Specification>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER</values>
  </case>

  <case name="Configured_structure_query by approval">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Configured_structure_query"><Approval_status>withdrawn</Approval_status></Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="//Item/Id">BIKE, FRAME, STAND</values>
  </case>

  <case name="Configured_structure_query refuses an unknown configuration">
    <query xsi:type="ext:Configured_structure_query"><Product_configuration>TANDEM</Product_configuration></query>
    <fault type="PLM_exception"/>
    <holds>contains(/Fault/Message, 'TANDEM')</holds>
  </case>

  <case name="Change_impact_query from an order">
    <query xsi:type="ext:Work_order_query"><Next_query xsi:type="ext:Change_impact_query"/><Id>WO-1</Id></query>
    <values of="//Item/Id">SPOKE, WHEEL, BIKE, TRAILER</values>
    <holds>//Document/Document_id = 'MAN-1'</holds>
    <lacks>//Document[Document_id = 'DRW-100']</lacks>
  </case>

  <case name="Change_impact_query from an item finds its open changes">
    <query xsi:type="svc:Item_query"><Next_query xsi:type="ext:Change_impact_query"/><Id>FRAME</Id></query>
    <values of="//Work_request/Id | //Activity/Id | //Work_order/Id">WR-2, ACT-2, WO-2</values>
    <query xsi:type="svc:Item_query"><Next_query xsi:type="ext:Change_impact_query"/><Id>SPOKE</Id></query>
    <lacks>//Work_request | //Activity | //Work_order</lacks>
  </case>

  <case name="Design_space_query around a part">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Design_space_query">
        <Part_id>SPOKE</Part_id><Distance>10</Distance>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="id(//Item[Id='design space']//Item_definition_instance_relationship/Related)/Id">hub</values>
  </case>

  <case name="Design_space_query around one instance of an assembly">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Design_space_query">
        <Part_id>WHEEL</Part_id><Instance_id>front wheel</Instance_id>
      </Next_query>
      <Id>BIKE</Id>
    </query>
    <values of="id(//Item[Id='design space']//Item_definition_instance_relationship/Related)/Id">hub, spokes</values>
    <lacks>//Item_instance[Id='front wheel']</lacks>
  </case>

  <case name="Design_space_query gives an empty container if it finds nothing">
    <query xsi:type="svc:Item_query">
      <Next_query xsi:type="ext:Design_space_query">
        <Box>0 0 0 100 100 100</Box><Wholly_inside>true</Wholly_inside>
      </Next_query>
      <Id>TRAILER</Id>
    </query>
    <values of="//Item/Id">TRAILER, design space</values>
    <lacks>//Item_definition_instance_relationship</lacks>
  </case>

  <case name="Design_space_query around a part without geometry">
    <query xsi:type="ext:Design_space_query">
      <Part_id>FRAME</Part_id><Distance>25</Distance>
    </query>
    <fault type="PLM_exception"/>
    <holds>contains(/Fault/Message, 'Part contains no geometry')</holds>
  </case>

  <case name="Appearance_query gives an instance the colour of its definition">
    <query xsi:type="svc:X_path">
      <Next_query xsi:type="ext:Appearance_query"/>
      <Expression>//Item_instance[Id='frame']</Expression>
    </query>
    <values of="//Property_value/Value_specification">moss green</values>
  </case>
</cases>
